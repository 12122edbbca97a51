export type Child = Node | string | false;

/** Strings become text nodes, so users' text can never be markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className = '',
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children.filter((child) => child !== false));
  return made;
}

/** Replaces only the children that differ, so that a refresh spares a selection, a focus or a click elsewhere. */
export function fill(parent: HTMLElement, ...children: (HTMLElement | false)[]): void {
  const wanted = children.filter((child) => child !== false);
  wanted.forEach((child, index) => {
    const present = parent.children.item(index);
    if (!present) parent.append(child);
    else if (!present.isEqualNode(child)) present.replaceWith(child);
  });
  while (parent.children.length > wanted.length) parent.lastElementChild?.remove();
}
