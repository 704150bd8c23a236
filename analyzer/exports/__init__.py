"""Results as files and pictures: dumps, facts, graphs and the HTML report."""
