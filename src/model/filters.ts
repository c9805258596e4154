export const FILTERS = [
  'Exact',
  'Partial',
  'Start',
  'End',
  'WordStart',
  'Range',
  'Exists',
  'Text',
] as const
export type FilterKind = (typeof FILTERS)[number]
