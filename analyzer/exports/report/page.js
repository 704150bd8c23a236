"use strict";
// Shows the data that page.py packs. The user's text reaches the page only as text nodes.

const LINE_HEIGHT = 20, CHUNK = 200, MOST_EAGER_LINES = 4000, PAGE = 200, FIRST_IN_PANEL = 12;
const HEADINGS = [ // by mentions.Role
  "The call may go to", "Is given", "Points to", "Just before this line", "Read from memory",
  "Stored here", "The call returns", "Allocates", "Calls",
];
const CALLEES = 0, DEFINITION = 8, OPTIMISED_OUT = -1;
const KINDS = ["special", "local", "heap", "global", "function", "varargs", "library", "string"];
const byId = (id) => document.getElementById(id);
const main = byId("main"), panel = byId("panel");
const number = (count) => count.toLocaleString("en");
const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
const compare = new Intl.Collator("en", { numeric: true }).compare;
const unpacked = new Map(), setSizes = new Map();
let index, shown = null;

function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.filter(Boolean));
  return element;
}

function unpack(id) {
  if (!unpacked.has(id)) {
    const text = atob(byId(id).textContent), bytes = new Uint8Array(text.length);
    for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
    unpacked.set(id, new Response(new Response(bytes).body.pipeThrough(new DecompressionStream("gzip"))).json());
  }
  return unpacked.get(id);
}

// Sets and places

const members = (set) => [...new Set(index.sets[set].flatMap((part) => index.parts[part]))];
const sizeOf = (set) => setSizes.get(set) ?? setSizes.set(set, targetsOf(set).length).get(set);
const kindOf = (object) => (KINDS.includes(index.objects[object][1]) ? index.objects[object][1] : "special");
const address = (place) => `#${place.filter((part) => part >= 0).join(":")}`;
const spelled = (place) => `${index.files[place[0]][0]}:${place[1]}`;
const badge = (kind) => make("span", { className: `kind ${kind}` }, kind);
const code = (text) => make("code", {}, text);
const link = (place, content) => (place ? make("a", { href: address(place) }, content) : content);
const placeLink = (place) => link(place, place ? spelled(place) : "");

function targetsOf(set) {
  const distinct = new Map(members(set).map((target) => [index.targets[target].join("\n"), index.targets[target]]));
  return [...distinct.values()];
}

// A long list shows a page at a time, and gets a filter. `text` is what the filter searches.
function paged(items, holder, whole, render, text, first = PAGE) {
  const more = make("button", { className: "more" }), filter = make("input", { type: "search", placeholder: "Filter" });
  let left = [];
  const show = (count) => {
    holder.append(...left.splice(0, count).map(render));
    more.textContent = `Show more (${number(left.length)} left)`;
    more.hidden = !left.length;
  };
  filter.oninput = () => {
    const wanted = filter.value.toLowerCase();
    left = items.filter((item) => !wanted || text(item).toLowerCase().includes(wanted));
    holder.replaceChildren();
    show(first);
  };
  more.onclick = () => show(PAGE);
  filter.oninput();
  return make("div", {}, items.length > FIRST_IN_PANEL && filter, whole, more);
}

// The panel

function list(items, render, text) {
  const holder = make("ul");
  return paged(items, holder, holder, render, text, FIRST_IN_PANEL);
}

function setSection(heading, set) {
  if (set === OPTIMISED_OUT) return section(heading, "", make("p", { className: "faint" }, "Optimised out."));
  const rank = ([, object]) => KINDS.indexOf(kindOf(object));
  const targets = targetsOf(set).sort((a, b) => rank(a) - rank(b) || compare(a[0], b[0]));
  if (!targets.length) return section(heading, "", make("p", { className: "faint" }, "Nothing: no run gets here with one."));
  const remark = (object) => {
    const [name, kind, owner, place] = index.objects[object];
    return kind === "local" || kind === "heap" ? owner : place && !name.includes("@") ? spelled(place) : "";
  };
  const row = ([name, object]) =>
    make("li", {}, badge(kindOf(object)), link(index.objects[object][3], code(name)), make("small", {}, remark(object)));
  const text = ([name, object]) => `${kindOf(object)} ${name} ${remark(object)}`;
  return section(heading, counted(targets.length, "target"), list(targets, row, text));
}

function siteSection(heading, count, sites) {
  const row = ([caller, place]) => make("li", {}, code(caller), make("small", {}, placeLink(place)));
  const size = count > sites.length ? `${number(sites.length)} of ${number(count)}` : number(count);
  return section(heading, size, list(sites, row, ([caller]) => caller));
}

function definitionSection(callee) {
  const [name, place] = index.functions[callee] ?? ["a function without debug info", null];
  const row = make("li", {}, badge("function"), link(place, code(name)), make("small", {}, place && spelled(place)));
  return section(HEADINGS[DEFINITION], "", make("ul", {}, row));
}

function section(heading, size, content) {
  return make("section", {}, make("h3", {}, heading, make("small", {}, size)), content);
}

function showPanel(title, place, ...sections) {
  panel.replaceChildren(make("h2", {}, title), make("small", {}, placeLink(place)), ...sections);
  panel.scrollTop = 0;
}

function showMention(place, characters, [start, end, ...known]) {
  const before = characters.slice(Math.max(start - 200, 0), start).join("");
  const word = characters.slice(start, end).join(""), sections = [];
  const path = /(?:[\w$]+(?:\[[^\][]*\])*(?:->|\.))*$/.exec(before)[0];
  const rest = characters.slice(start, start + 28).join("").split(";")[0];
  for (let at = 0; at < known.length; at += 2) {
    const [role, subject] = known.slice(at, at + 2);
    sections.push(role === DEFINITION ? definitionSection(subject) : setSection(HEADINGS[role], subject));
  }
  showPanel(/^[\p{L}_]/u.test(word) ? path + word : rest, place, ...sections);
}

// Source

function highlighted(characters, styles, start, end) {
  const pieces = [];
  for (let from = start, to; from < end; from = to) {
    const style = styles[from] ?? " ";
    for (to = from + 1; to < end && (styles[to] ?? " ") === style; ) to++;
    const text = characters.slice(from, to).join("");
    pieces.push(style === " " ? text : make("span", { className: style }, text));
  }
  return pieces;
}

function sourceLine({ file, data, unreachable }, line) {
  const characters = [...data.lines[line - 1]], styles = data.styles[line - 1], text = make("span");
  const plain = (from, to) => highlighted(characters, styles, from, to).forEach((piece) => text.append(piece));
  let done = 0;
  for (const [start, end, role] of data.mentions[line] ?? []) {
    if (start < done) continue;
    const className = `mention ${role === CALLEES ? "indirect" : role === DEFINITION ? "call" : "pointer"}`;
    plain(done, start);
    text.append(make("a", { className, href: address([file, line, start]) }, characters.slice(start, end).join("")));
    done = end;
  }
  plain(done, characters.length);
  const row = make("div", { className: "line" }, text);
  if (unreachable.has(line)) Object.assign(row, { className: "line unreachable", title: "Unreachable" });
  row.dataset.line = line;
  return row;
}

// Lines are made when they come near the window, so that a file of 250,000 opens at once.
function openFile(file, data) {
  const [name, path, problem, count] = index.files[file], listing = make("div", { className: "code" });
  const view = { file, data, listing, unreachable: new Set(data.unreachable) };
  view.fill = (chunk) => {
    if (chunk.firstChild) return;
    for (let line = chunk.first; line <= chunk.last; line++) chunk.append(sourceLine(view, line));
  };
  const near = (entries) => entries.forEach((entry) => entry.isIntersecting && view.fill(entry.target));
  view.observer = new IntersectionObserver(near, { root: main, rootMargin: "1500px" });
  listing.style.setProperty("--gutter", `${String(count).length + 2}ch`);
  for (let first = 1; first <= count; first += CHUNK) {
    const chunk = make("div", { first, last: Math.min(first + CHUNK - 1, count) });
    chunk.style.height = `${(chunk.last - first + 1) * LINE_HEIGHT}px`;
    listing.append(chunk);
    if (count <= MOST_EAGER_LINES) view.fill(chunk);
    else view.observer.observe(chunk);
  }
  const notes = {
    missing: `This file was not found at ${path}. Give fsptr report its directory with --sources.`,
    changed: "This file has changed since it was compiled, so lines may have moved and no pointer is marked.",
  };
  const heading = make("div", { className: "path" }, make("b", {}, name), make("small", {}, path));
  main.replaceChildren(heading, ...(problem ? [make("p", { className: "note" }, notes[problem])] : []), listing);
  main.scrollTo(0, 0);
  return view;
}

function showPlace(data, file, line, start) {
  const isNew = shown?.file !== file;
  if (isNew) {
    shown?.observer.disconnect();
    shown = openFile(file, data);
  }
  main.querySelectorAll(".current, .chosen").forEach((element) => element.classList.remove("current", "chosen"));
  const chunk = shown.listing.children[Math.floor((line - 1) / CHUNK)];
  if (!chunk || line > chunk.last) return;
  shown.fill(chunk);
  const row = chunk.children[line - chunk.first], frame = main.getBoundingClientRect();
  const top = row.getBoundingClientRect().top;
  row.classList.add("current");
  if (isNew || top < frame.top + 30 || top > frame.bottom - LINE_HEIGHT) main.scrollTop += top - frame.top - frame.height / 3;
  const mention = data.mentions[line]?.find((each) => each[0] === start);
  if (mention) {
    row.querySelector(`a[href="${address([file, line, start])}"]`)?.classList.add("chosen");
    showMention([file, line, start], [...data.lines[line - 1]], mention);
  }
}

// Pages

function table(headings, items, cells, text) {
  if (!items.length) return make("p", {}, "None.");
  const body = make("tbody"), head = make("tr", {}, ...headings.map((heading) => make("th", {}, heading)));
  const row = (item) => make("tr", {}, ...cells(item).map((cell) => make("td", {}, cell)));
  return paged(items, body, make("table", {}, make("thead", {}, head), body), row, text);
}

function objectTable(objects) {
  const cells = (object) => {
    const [name, , owner, place] = index.objects[object];
    return [code(name), badge(kindOf(object)), code(owner), placeLink(place)];
  };
  return table(["Object", "Kind", "Function", "Place"], objects, cells, (object) => index.objects[object].join(" "));
}

function preview(set) {
  return sizeOf(set) > 3 || !sizeOf(set) ? counted(sizeOf(set), "target") : targetsOf(set).map(([name]) => name).join(", ");
}

const action = (text, onclick) => make("button", { onclick }, text);
const siteText = ([caller, place]) => `${caller} ${place ? spelled(place) : ""}`;
const PAGES = {
  indirect: {
    title: "Indirect calls",
    about: "Reachable calls through a pointer, those with the most targets first.",
    content: () =>
      table(
        ["Place", "In function", "May call"],
        index.indirect.toSorted((a, b) => sizeOf(b[2]) - sizeOf(a[2])),
        ([caller, place, set, via]) => [
          placeLink(place),
          code(via ? `${caller}, by way of ${via}` : caller),
          action(preview(set), () => showPanel(caller, place, setSection(HEADINGS[CALLEES], set))),
        ],
        siteText,
      ),
  },
  largest: {
    title: "Largest sets",
    about: "The largest sets that the program dereferences, each with the place where most of its objects first meet.",
    content: () =>
      table(
        ["Set", "Dereferences", "First in", "Place", "Cause", "Place of the cause"],
        index.largest.toSorted((a, b) => sizeOf(b[0]) - sizeOf(a[0])),
        ([set, count, sites, [kind, cause, place]]) => {
          const sections = () => [siteSection("Dereferenced in", count, sites), setSection("Targets", set)];
          const show = () => showPanel(counted(sizeOf(set), "target"), null, ...sections());
          const first = [code(sites[0][0]), placeLink(sites[0][1])];
          return [action(preview(set), show), number(count), ...first, `${kind}: ${cause}`, placeLink(place)];
        },
        ([, , sites, [kind, cause]]) => [kind, cause, ...sites.map(siteText)].join(" "),
      ),
  },
  escaped: {
    title: "Escaped objects",
    about: "Unknown code can reach these, so it may call them or store in them anything else that has escaped.",
    content: () => objectTable(index.escaped),
  },
  unknown: {
    title: "Unknown functions",
    about: "These have neither a body nor a stub, so whatever they are given escapes. A stub (--stubs) prevents that.",
    content: () =>
      table(
        ["Function", "Calls", "First call"],
        index.unknown,
        ([name, count, sites]) => [
          action(name, () => showPanel(name, null, siteSection("Called in", count, sites))),
          number(count),
          placeLink(sites[0]?.[1]),
        ],
        ([name]) => name,
      ),
  },
};

function overview() {
  const figures = index.summary.map(([figure, label]) => make("div", {}, make("b", {}, figure), make("small", {}, label)));
  const cells = ([key, { title, about }]) => [make("a", { href: `#${key}` }, title), number(index[key].length), about];
  const start = index.functions.find((each) => each?.[0] === "main")?.[1];
  return [
    make("h1", {}, index.title),
    make("p", {}, "What each pointer may point to, line by line. ", start && link(start, "Start at main.")),
    ...index.notes.map((note) => make("p", { className: "note" }, note[0].toUpperCase() + note.slice(1))),
    make("div", { className: "figures" }, ...figures),
    make("h2", {}, "Indirect calls, and where precision is lost"),
    make("div", { className: "lists" }, table(["List", "Entries", ""], Object.entries(PAGES), cells)),
  ];
}

// Navigation

function search() {
  const [, name, line] = /^(.*?)(?::(\d+)(?::\d+)?)?$/.exec(byId("search").value.trim().toLowerCase());
  const files = index.files.map(([text, , problem, count], file) => [text, problem || number(count), [file, +line || -1]]);
  const functions = name && !line ? index.functions.filter((each) => each?.[1]) : [];
  const isExact = ([text]) => text.toLowerCase() === name;
  const entries = [...files, ...functions.map(([text, place]) => [text, index.files[place[0]][0], place])]
    .filter(([text]) => text.toLowerCase().includes(name))
    .sort((a, b) => isExact(b) - isExact(a) || compare(a[0], b[0]));
  const entry = ([text, remark, place]) =>
    make("a", { href: address(place), title: text }, make("span", {}, text), make("small", {}, remark));
  byId("found").replaceChildren(...entries.slice(0, name ? PAGE : Infinity).map(entry));
}

async function route() {
  const key = location.hash.slice(1), [file, line, start] = key.split(":").map(Number);
  const isSource = key !== "" && index.files[file] !== undefined, page = Object.hasOwn(PAGES, key) ? PAGES[key] : null;
  if (isSource) {
    const data = await unpack(`file${file}`);
    if (location.hash.slice(1) !== key) return;
    showPlace(data, file, line, start);
  } else {
    shown?.observer.disconnect();
    shown = null;
    const content = page ? [make("h1", {}, page.title), make("p", {}, page.about), page.content()] : overview();
    main.replaceChildren(make("article", {}, ...content));
    main.scrollTo(0, 0);
  }
  const current = `#${isSource ? file : page ? key : "overview"}`;
  document.querySelectorAll("nav a").forEach((each) => each.classList.toggle("current", each.hash === current));
  document.body.dataset.showing = key;
}

async function start() {
  index = await unpack("index");
  const tab = ([key, { title }]) => make("a", { href: `#${key}` }, title, make("small", {}, number(index[key].length)));
  byId("pages").append(make("a", { href: "#overview" }, "Overview"), ...Object.entries(PAGES).map(tab));
  const help = "Click an underlined pointer in the source to see its targets there, and a target to go to it.";
  panel.append(make("p", { className: "faint" }, help));
  byId("search").oninput = search;
  byId("search").onkeydown = (event) => event.key === "Enter" && byId("found").firstChild?.click();
  addEventListener("hashchange", route);
  addEventListener("click", (event) => event.target.closest("a")?.hash === location.hash && route());
  search();
  await route();
}

start().catch((error) => main.replaceChildren(make("p", { className: "note" }, `This report cannot be shown: ${error}`)));
