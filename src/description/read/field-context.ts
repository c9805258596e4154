import type { Term } from '@rdfjs/types'
import type { Code, NamedShape } from '../../model/model.js'
import type { Reader } from './reader.js'

/** What reading a field needs of the shape compiler. */
export interface FieldContext {
  readonly reader: Reader
  readonly classNames: ReadonlyMap<string, string>
  readonly documentation: string
  readonly codeOf: (user: Term) => Code | undefined
  compile(term: Term, ...others: Term[]): NamedShape
  isResourceClass(iri: string): boolean
}
