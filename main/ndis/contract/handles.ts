declare const brand: unique symbol;
type Handle<Name> = number & { readonly [brand]: Name };

/** Made by NDISTAPI; they travel up in events. */
export type HtLine = Handle<'htLine'>;
export type HtCall = Handle<'htCall'>;
/** Made by the miniport; they travel down in requests. */
export type HdLine = Handle<'hdLine'>;
export type HdCall = Handle<'hdCall'>;
export type LinkHandle = Handle<'NdisLinkHandle'>;
/** Made by NDISWAN. */
export type LinkContext = Handle<'NdisLinkContext'>;

let lastHandle = 0;

/**
 * Non-zero and 32 bits wide, to fit an event's parameter. One sequence serves every kind and adapter, so a stale or
 * misdirected handle never names something live.
 */
export function newHandle<H extends Handle<string>>(): H {
  lastHandle = (lastHandle % 0xffffffff) + 1;
  return lastHandle as H;
}
