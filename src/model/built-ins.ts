type Statuses = Readonly<Record<number, string>>

const WRITE: Statuses = {
  400: 'The body is malformed',
  415: 'The body has a media type that is not supported',
  422: 'The body breaks the shape',
}
const CONDITIONAL: Statuses = { 404: 'There is no such resource', 412: 'A precondition failed' }

/** What each built-in may answer, for the documentation. */
export const STATUSES: Readonly<Record<BuiltIn, Statuses>> = {
  List: { 200: 'A page of members', 400: 'A parameter is unknown or has a bad value' },
  Create: { 201: 'Created', ...WRITE, 409: 'The resource exists already' },
  Read: { 200: 'The resource', 304: 'Not modified', 404: 'There is no such resource' },
  Replace: { 200: 'Replaced', 201: 'Created', ...WRITE, ...CONDITIONAL },
  Patch: { 200: 'Updated', ...WRITE, ...CONDITIONAL },
  Delete: { 204: 'Deleted', ...CONDITIONAL, 409: 'Other resources still link to it' },
}

export const BUILT_INS = ['List', 'Create', 'Read', 'Replace', 'Patch', 'Delete'] as const

export type BuiltIn = (typeof BUILT_INS)[number]

export const METHOD_OF: Readonly<Record<BuiltIn, string>> = {
  List: 'GET',
  Create: 'POST',
  Read: 'GET',
  Replace: 'PUT',
  Patch: 'PATCH',
  Delete: 'DELETE',
}
