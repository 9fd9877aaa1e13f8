// Builds elements and updates them in place. Text only ever becomes a text node or an attribute, never markup.

const SVG = new Set(["svg", "path", "rect", "line", "text", "defs", "pattern", "g", "title"]);

/** h("td.number", {title: "..."}, child, ...). Children that are null or false are left out. */
export function h(selector, ...rest) {
  const [tag, ...classes] = selector.split(".");
  const element = SVG.has(tag) ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  if (classes.length) element.setAttribute("class", classes.join(" "));
  const attributes = rest[0]?.constructor === Object ? rest.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (given(value)) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...rest.flat(Infinity).filter(given));
  return element;
}

const given = (value) => value !== null && value !== undefined && value !== false;
const keyOf = (node) => node.dataset?.key ?? null;

/** Make `parent` hold `children`, touching only what differs, so that focus, selection and typing survive. */
export function show(parent, ...children) {
  const wanted = children.flat(Infinity).filter(given).map((child) => (child instanceof Node ? child : new Text(child)));
  const keys = new Set(wanted.map(keyOf));
  const keyed = new Map();
  for (const node of [...parent.childNodes]) {
    if (keyOf(node) === null) continue;
    if (keys.has(keyOf(node))) keyed.set(keyOf(node), node);
    else node.remove();
  }
  wanted.forEach((node, place) => {
    const here = parent.childNodes[place] ?? null;
    const old = keyOf(node) === null ? (here && keyOf(here) === null ? here : null) : keyed.get(keyOf(node));
    if (old?.nodeName !== node.nodeName) {
      parent.insertBefore(node, here);
      return;
    }
    if (old !== here) parent.insertBefore(old, here);
    update(old, node);
  });
  while (parent.childNodes.length > wanted.length) parent.lastChild.remove();
}

function update(old, node) {
  if (old.isEqualNode(node)) return;
  if (node instanceof Text) {
    old.data = node.data;
    return;
  }
  for (const name of old.getAttributeNames()) {
    if (!node.hasAttribute(name)) old.removeAttribute(name);
  }
  for (const { name, value } of node.attributes) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  show(old, [...node.childNodes]);
}
