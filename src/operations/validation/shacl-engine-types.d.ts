// Types for the parts of shacl-engine that we use and patch.

declare module 'shacl-engine/Validator.js' {
  import type { DatasetCore, Literal, Term } from '@rdfjs/types'

  export interface Result {
    readonly constraintComponent: Term
    readonly severity: Term
    readonly focusNode: { readonly term: Term }
    readonly path:
      readonly { readonly predicates: readonly Term[]; readonly start: string }[] | null
    readonly args: Readonly<Record<string, Term | string | number | undefined>>
    readonly message: readonly Literal[]
    readonly shape: { readonly message: readonly Literal[] }
    readonly results: readonly Result[]
  }

  export interface Context {
    readonly valueOrNode: { readonly term: Term }
    readonly focusNode: Pointers
    test(conforms: boolean, component: Term, details: object): void
    create(changes: object): Context
  }

  export interface Pointers extends Iterable<Pointers> {
    readonly term: Term
    node(terms: Term[]): Pointers
    executeAll(path: object): Pointers
  }

  export interface Shape {
    readonly path: object
    readonly isSparqlShape: boolean
    readonly shapeValidator: {
      readonly compiled: readonly { generic?: Check; property?: Check }[]
      validateProperty(context: Context): Promise<void>
    }
  }

  export type Check = (context: Context) => unknown
  export type Compile = (shape: { ptr: { out(predicates: Term[]): { term: Term } } }) => {
    generic?: Check
    property?: Check
  }

  export default class Validator {
    constructor(shapes: DatasetCore, options: { factory: unknown; validations: [Term, Compile][] })
    shape(pointer: unknown): Shape | null
    validate(
      data: { dataset: DatasetCore; terms: Term[] },
      shapes: { terms: Term[] }[],
    ): Promise<{ results: readonly Result[] }>
  }
}

declare module 'shacl-engine/lib/validations.js' {
  import type { Term } from '@rdfjs/types'
  import type { Compile } from 'shacl-engine/Validator.js'

  const validations: { get(parameter: Term): Compile }
  export default validations
}
