/** Ceilings on what one request may ask for. */
export interface Limits {
  /** Bytes in a body, before and after it is decompressed. */
  readonly bodyBytes: number
  /** Levels of nesting in a body. */
  readonly nesting: number
  /** Triples in one resource. */
  readonly triples: number
  /** Members that a client may ask for on one page. */
  readonly pageSize: number
  /** Parameters in a collection's query. */
  readonly filters: number
  /** Levels of linked resources in one document. */
  readonly embedDepth: number
}

export const DEFAULT_LIMITS: Limits = {
  bodyBytes: 4 * 1024 * 1024,
  nesting: 64,
  triples: 20_000,
  pageSize: 1000,
  filters: 600,
  embedDepth: 3,
}
