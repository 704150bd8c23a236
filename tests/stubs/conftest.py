import pytest

from fsptr.stubs import load_stubs


@pytest.fixture
def load(tmp_path):
    def load_text(text, version=2):
        path = tmp_path / "user.stubs"
        path.write_text(f"fsptr-stubs {version}\n{text}")
        return load_stubs([path])

    return load_text
