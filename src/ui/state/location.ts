import { createSubscriber } from 'svelte/reactivity';
import { on } from 'svelte/events';
import { parseRoute, type Route } from '../routes.ts';

const followHash = createSubscriber((update) => on(window, 'hashchange', update));

/** Reactive. */
export function currentRoute(): Route {
  followHash();
  return parseRoute(location.hash);
}

export function go(href: string): void {
  location.hash = href;
}
