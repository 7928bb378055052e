// The keyboard. A list is one stop for Tab, and the arrow keys move within it.

import { set } from "./dom";

/** Names a part of the page, so that the focus can come back to it after it is drawn anew. */
export function region<Target extends HTMLElement>(name: string, element: Target): Target {
  return set(element, { "data-region": name });
}

export function list<Target extends HTMLElement>(label: string, element: Target): Target {
  set(region(label, element), { role: "group", "aria-label": label });
  const buttons = buttonsIn(element);
  const stopAt = (stop: unknown): void => {
    for (const button of buttons) button.tabIndex = button === stop ? 0 : -1;
  };
  stopAt(buttons.find((button) => button.hasAttribute("aria-current")) ?? buttons[0]);
  element.addEventListener("focusin", ({ target }) => stopAt(target));
  element.addEventListener("keydown", (event) => {
    const at = indexAmong(buttons, event.target);
    const to = destinationOf(event, at, buttons.length - 1);
    if (to === undefined) return;
    event.preventDefault();
    buttons[to]?.focus();
  });
  return element;
}

/** Where an arrow key, Home or End leads in a row of items. It may be just past either end. */
export function destinationOf(event: KeyboardEvent, at: number, last: number): number | undefined {
  if (event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return undefined;
  const moves = { ArrowUp: at - 1, ArrowLeft: at - 1, ArrowDown: at + 1, ArrowRight: at + 1, Home: 0, End: last };
  return new Map(Object.entries(moves)).get(event.key);
}

/** Redraws, and puts the focus back in the same place, or as near to it as there is one. */
export function keepingFocus(container: HTMLElement, redraw: () => void): void {
  const focused = document.activeElement;
  const home = document.hasFocus() && container.contains(focused) ? focused?.closest("[data-region]") : undefined;
  const index = home ? indexAmong(buttonsIn(home), focused) : -1;
  redraw();
  if (!home || focused?.isConnected) return;
  const name = home.getAttribute("data-region");
  const again = [...container.querySelectorAll("[data-region]")].find(
    (other) => other.getAttribute("data-region") === name,
  );
  const buttons = again ? buttonsIn(again) : [];
  (buttons[index] ?? buttons.at(-1) ?? container).focus({ preventScroll: true });
}

export function indexAmong(elements: readonly (EventTarget | null)[], target: EventTarget | null): number {
  return elements.indexOf(target);
}

function buttonsIn(element: Element): HTMLButtonElement[] {
  return [...element.querySelectorAll("button")];
}
