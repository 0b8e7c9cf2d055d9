// Helpers for building the page. Names reach it only as text nodes and attribute values, never as markup.

const $ = (selector) => document.querySelector(selector);

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  for (const child of children.flat()) made.append(child);
  return made;
}

function link(text, onclick) {
  return element("button", { className: "link", onclick }, text);
}

function number(value) {
  return String(Number(value.toPrecision(6)));
}

function parentOf(path) {
  return path.slice(0, Math.max(path.lastIndexOf("/"), 0));
}

/** A path's last name, with the slashes that the net had to spell otherwise. */
function nameOf(path) {
  return path.slice(path.lastIndexOf("/") + 1).replaceAll("%2F", "/").replaceAll("%252F", "%2F");
}

function titleOf(path) {
  return path.split("/").map(nameOf).join(" › ");
}

/** How many items pass a test that all pass up to some point, and none after. */
function countWhile(items, test) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (test(items[middle])) low = middle + 1;
    else high = middle;
  }
  return low;
}
