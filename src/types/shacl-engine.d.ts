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

  export default class Validator {
    constructor(shapes: DatasetCore, options: { factory: unknown })
    validate(
      data: { dataset: DatasetCore; terms: Term[] },
      shapes: { terms: Term[] }[],
    ): Promise<{ results: readonly Result[] }>
  }
}
