// All that the viewer has chosen is in the address, so that any view can be bookmarked or sent on.

export function route() {
  const [path, query] = location.hash.replace(/^#\/?/, "").split("?");
  return { page: path || "overview", choices: Object.fromEntries(new URLSearchParams(query)) };
}

export function link(page, choices = {}) {
  const query = new URLSearchParams(Object.entries(choices).filter(([, value]) => value)).toString();
  return `#/${page}${query && `?${query}`}`;
}

/** The same page, with some choices changed. */
export const withChoices = (changes) => link(route().page, { ...route().choices, ...changes });
