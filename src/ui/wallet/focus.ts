/** An attachment for a step that takes the place of the one that had the focus. */
export function takeFocus(element: HTMLElement): void {
  element.focus();
}
