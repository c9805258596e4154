// Types for the parts of shacl-engine that we use and patch.

declare module 'shacl-engine/Validator.js' {
  import type { DatasetCore, Literal, Term } from '@rdfjs/types'

  export interface Result {
    readonly constraintComponent: Term
    readonly severity: Term
    readonly focusNode: Pointers
    readonly value: Pointers | undefined
    readonly path:
      | readonly ({ readonly predicates: readonly Term[]; readonly start: string } | undefined)[]
      | null
    readonly args: Readonly<Record<string, Term | string | number | undefined>>
    readonly message: readonly Literal[]
    readonly shape: Shape
    readonly results: readonly Result[]
  }

  export interface Context {
    readonly focusNode: Pointers
    readonly valueOrNode: Pointers
    readonly values: Pointers
    readonly report: { readonly results: Result[] }
    /** Two objects that every context of one validation shares, for remembering what was checked. */
    readonly results: Map<string, readonly Result[] | undefined>
    readonly processed: object
    test(conforms: boolean, component: Term, details: object): void
    create(changes: object): Context
  }

  export interface Pointers extends Iterable<Pointers> {
    readonly term: Term
    readonly terms: Term[]
    readonly dataset: DatasetCore
    readonly out: (predicates: Term[]) => Pointers
    node(terms: readonly Term[]): Pointers
    list(): Iterable<Pointers> | undefined
  }

  export interface Shape {
    readonly ptr: Pointers
    readonly validator: Validator
    readonly message: readonly Literal[]
    readonly shapeValidator: {
      readonly compiled: readonly Checks[]
      validate(context: Context): Promise<Context>
      validateProperty(context: Context): Promise<void>
    }
    validate(context: Context): Promise<Context>
  }

  export type Check = (context: Context) => unknown
  /** The checks of a focus node, of all of a path's values, and of each value. */
  export type Checks = Partial<Record<'node' | 'property' | 'generic', Check>>
  export type Compile = (shape: Shape) => Checks | null | undefined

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

  const validations: Iterable<[Term, Compile]>
  export default validations
}
