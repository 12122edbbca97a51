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

export function button(label: string, onClick: () => void): HTMLButtonElement {
  const made = element('button', '', label);
  made.type = 'button';
  made.addEventListener('click', onClick);
  return made;
}

/** An input, and a label that holds it. */
export function field(label: string, properties: Record<string, string | boolean>): [HTMLInputElement, HTMLElement] {
  const input = element('input');
  Object.assign(input, properties);
  return [input, element('label', '', label, input)];
}

/** Enter in any of its fields calls `onSubmit`, and the page stays. */
export function form(action: string, onSubmit: () => void, ...children: Child[]): HTMLFormElement {
  const made = element('form', '', ...children, element('button', '', action));
  made.addEventListener('submit', (event) => {
    event.preventDefault();
    onSubmit();
  });
  return made;
}
