// What each family of formats can show, which decides how a body in that format is read.

import type { Literal, Term } from '@rdfjs/types'
import type { Field } from '../model/model.js'
import { isData, type Entry, type Item, type ResourceNode } from '../model/tree.js'
import { jsonValue, nativeValue } from '../rdf/datatypes/literal-values.js'
import { readDouble, readInteger } from '../rdf/datatypes/numbers.js'
import { datatypeOf } from '../rdf/datatypes/table.js'
import { toUri } from '../rdf/iri.js'
import { hydra } from '../rdf/namespaces.js'
import { termKey } from '../rdf/terms.js'

/**
 * How much of a resource a family of formats can show. When a body is merged, a sent value that
 * equals how a stored value was rendered counts as unchanged, and what could not be shown is kept.
 */
export interface Dialect {
  /** Whether it shows every node, also those that nothing links to. */
  readonly showsAllNodes: boolean
  readonly shows: (entry: Entry, node: ResourceNode) => boolean
  /** Whether a field that takes one value shows only the first of several. */
  readonly truncates?: boolean
  /** Whether the client chooses the fields that it sees, so that it may leave any out of an item. */
  readonly selectsFields?: boolean
  /** Whether a field comes out as null or as an empty object where it holds this value. */
  readonly failsOn?: (item: Item, field: Field) => boolean

  /**
   * Whether a field that the agent may not see is shown as empty, so that an empty one means
   * nothing.
   */
  readonly blanksHidden?: boolean
  /** Whether it submits blank inputs, as forms do. The input of a write-only field starts blank. */
  readonly hasBlankInputs?: boolean
  /**
   * Whether a field that is hidden from anyone counts as not shown, also to code that may see it.
   */
  readonly omitsHidden?: boolean
  /** Whether numbers and booleans are text like any other, and text has no language. */
  readonly untyped?: boolean
  /**
   * Returns the texts as which a stored value may come back. Absent for a format that states each
   * term exactly.
   */
  readonly storedForms?: (term: Term, field: Field | undefined) => string[]
  /** Returns the text by which a bare value in a body is matched with those. */
  readonly sentForm?: (sent: Literal, field: Field | undefined) => string
}

const textsOf = (term: Term): string[] =>
  term.termType === 'Literal'
    ? [term.value, String(jsonValue(term))]
    : [termKey(term), toUri(termKey(term))]

const json = {
  showsAllNodes: false,
  shows: (entry) => isData(entry),
  storedForms(term) {
    if (term.termType !== 'Literal') return textsOf(term).map((text) => JSON.stringify(text))
    return term.language ? [] : [JSON.stringify(jsonValue(term))]
  },
  sentForm: (sent) => JSON.stringify(nativeValue(sent) ?? sent.value),
} satisfies Dialect

const text = {
  ...json,
  untyped: true,
  storedForms: textsOf,
  sentForm: ({ value }) => value,
} satisfies Dialect

/** Whether a stored value does not fit the GraphQL type of its field. */
function failsInGraphql(item: Item, { isIri, nested, datatype }: Field): boolean {
  if (item.termType === 'List' && isIri && !nested) return true
  if (item.termType !== 'Literal') return datatype !== undefined
  if (isIri || nested?.fields.length) return true
  const scalar = datatypeOf(datatype).graphql
  if (scalar === 'Int') return readInteger(item.value) === undefined
  if (scalar === 'Float') return readDouble(item.value) === undefined
  return scalar === 'Boolean' && typeof nativeValue(item) !== 'boolean'
}

export const DIALECTS = {
  /**
   * Turtle and its relatives, and JSON-LD with a context. They show all but a stored
   * `hydra:operation`, which the API's own replaces.
   */
  rdf: { showsAllNodes: true, shows: ({ property }) => property !== hydra.operation },
  /** JSON with no context, HAL and JSON:API. */
  json,
  form: {
    ...text,
    hasBlankInputs: true,
    // Browsers send each line break of a text area as CRLF.
    storedForms: (term) => textsOf(term).flatMap((one) => [one, one.replace(/\r\n?|\n/g, '\r\n')]),
  },
  /** CSV. The sheet may have been exported by an agent who saw less than the import does. */
  sheet: { ...text, omitsHidden: true },
  /** GraphQL. It shows only declared fields, and turns each value into its field's scalar. */
  graphql: {
    showsAllNodes: false,
    truncates: true,
    selectsFields: true,
    failsOn: failsInGraphql,

    blanksHidden: true,
    shows: (entry, { shape }) =>
      shape.fields.length > 0 ? entry.field !== undefined : isData(entry),
    storedForms: (term, field) =>
      field?.datatype && term.termType === 'Literal' ? textsOf(term) : json.storedForms(term),
    sentForm: (sent, field) => (field?.datatype ? sent.value : json.sentForm(sent)),
  },
} satisfies Record<string, Dialect>
