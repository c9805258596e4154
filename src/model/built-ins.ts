// The one table of built-in operations. The shorthand, the service, the generated documents and the
// explorer read it, so none of them keeps a list of its own.

import { box } from '../rdf/namespaces.js'

/** The local name of a built-in's `box:` term. */
export type BuiltIn = 'List' | 'Create' | 'Read' | 'Replace' | 'Patch' | 'Delete'

/** What a built-in looks like from outside. `operations/service.ts` has what it does. */
export interface BuiltInTraits {
  readonly method: string
  /** The verb in a generated title, as in "Update Book". */
  readonly verb: string
  /** Whether it is called on a collection and acts on members, or on the resource itself. */
  readonly target: 'collection' | 'resource'
  /** The body that it takes: a whole resource, a merge patch or none. */
  readonly body: 'whole' | 'patch' | undefined
  /** What it answers with. */
  readonly result: 'page' | 'resource' | 'nothing'
  /** Whether If-Match is checked as part of its commit. */
  readonly isConditional: boolean
  /** The place of its form on an explorer page. Handlers have 0. */
  readonly formOrder: number
  /** The statuses that it may answer with, and what each means. */
  readonly statuses: Readonly<Record<number, string>>
}

const BAD_BODY = {
  400: 'The body is malformed',
  415: 'The body has a media type that is not supported',
  422: 'The body breaks the shape',
}
const NOT_FOUND = { 404: 'There is no such resource' }
const CONDITIONAL = { ...NOT_FOUND, 412: 'A precondition failed' }

/** The built-ins, in the order in which documents list them. */
export const BUILT_INS: Readonly<Record<BuiltIn, BuiltInTraits>> = {
  List: {
    method: 'GET',
    verb: 'List',
    target: 'collection',
    body: undefined,
    result: 'page',
    isConditional: false,
    formOrder: 0,
    statuses: { 200: 'A page of members', 400: 'A parameter is unknown or has a bad value' },
  },
  Create: {
    method: 'POST',
    verb: 'Create',
    target: 'collection',
    body: 'whole',
    result: 'resource',
    isConditional: false,
    formOrder: 0,
    statuses: { 201: 'Created', ...BAD_BODY, 409: 'The resource exists already' },
  },
  Read: {
    method: 'GET',
    verb: 'Read',
    target: 'resource',
    body: undefined,
    result: 'resource',
    isConditional: false,
    formOrder: 0,
    statuses: { 200: 'The resource', 304: 'Not modified', ...NOT_FOUND },
  },
  Replace: {
    method: 'PUT',
    verb: 'Replace',
    target: 'resource',
    body: 'whole',
    result: 'resource',
    isConditional: true,
    formOrder: 2,
    statuses: { 200: 'Replaced', 201: 'Created', ...BAD_BODY, ...CONDITIONAL },
  },
  Patch: {
    method: 'PATCH',
    verb: 'Update',
    target: 'resource',
    body: 'patch',
    result: 'resource',
    isConditional: true,
    formOrder: 1,
    statuses: { 200: 'Updated', ...BAD_BODY, ...CONDITIONAL },
  },
  Delete: {
    method: 'DELETE',
    verb: 'Delete',
    target: 'resource',
    body: undefined,
    result: 'nothing',
    isConditional: true,
    formOrder: 3,
    statuses: { 204: 'Deleted', ...CONDITIONAL, 409: 'Other resources still link to it' },
  },
}

/** The keys of `BUILT_INS`, in order. */
export const BUILT_IN_NAMES = Object.keys(BUILT_INS) as readonly BuiltIn[]

/** Returns the built-ins that are called on a collection, or those called on a resource. */
export function builtInsOn(target: BuiltInTraits['target']): BuiltIn[] {
  return BUILT_IN_NAMES.filter((name) => BUILT_INS[name].target === target)
}

/** Returns the built-in that an IRI such as `box:Read` names. */
export function builtInNamed(iri: string | undefined): BuiltIn | undefined {
  return BUILT_IN_NAMES.find((name) => box[name] === iri)
}

/** Whether requests of an HTTP method change nothing. HEAD is dispatched as GET. */
export function isSafeMethod(method: string): boolean {
  return method === 'GET' || method === 'OPTIONS'
}
