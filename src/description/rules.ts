import type { Term } from '@rdfjs/types'
import { box, code, hydra } from '../rdf/namespaces.js'
import { termKey } from '../rdf/terms.js'
import { isBuiltInTerm } from './code.js'
import type { ApiClass, Code, PlacedField, Rule, Rules } from './model.js'
import type { Reader } from './reader.js'

export const RULE_PROPERTIES = [box.allow, box.allowRead, box.allowWrite]

/** The rules of the first of the holders that has some. */
export function readRules(
  reader: Reader,
  holders: readonly (Term | string)[],
  predicate: string,
  codeOf: (user: Term) => Code | undefined,
): Rules | undefined {
  const terms = holders
    .map((holder) => reader.all(holder, predicate))
    .find((found) => found.length > 0)
  return terms?.flatMap((term): Rule[] => {
    if (term.value === box.Anyone) return [{ is: 'anyone' }]
    if (term.value === box.Authenticated) return [{ is: 'authenticated' }]
    const [roles, owners, linked] = [
      reader.all(term, box.role),
      reader.all(term, box.owner),
      reader.all(term, code.implementedBy),
    ]
    // Two in one node would read as "both", and a rule that grants too much must not pass.
    if (roles.length + owners.length + linked.length === 1) {
      const decide = codeOf(term)?.functions[0]
      if (roles[0]?.termType === 'Literal') return [{ is: 'role', role: roles[0].value }]
      if (owners[0]?.termType === 'NamedNode') return [{ is: 'owner', property: owners[0].value }]
      if (decide) return [{ is: 'code', decide }]
      // Code that did not load has been reported.
      if (linked[0] && !isBuiltInTerm(linked[0])) return []
    }
    reader.error(
      term,
      `${reader.name(term)} is not a rule.`,
      'Write box:Anyone, box:Authenticated, [ box:role "editor" ], [ box:owner a:property ] or [ code:implementedBy … ], each on its own.',
    )
    return []
  })
}

/** A rule in the wrong place would be silently ignored, and so leave something open. */
export function checkRulePlaces(
  reader: Reader,
  classes: readonly ApiClass[],
  placed: readonly PlacedField[],
): void {
  const fields = [
    ...placed.map(({ field }) => field),
    ...classes.flatMap(({ shape }) => shape.fields),
  ]
  const holders = new Set([
    ...classes.map(({ iri }) => iri),
    ...fields.flatMap(({ declarations }) => declarations.map(termKey)),
  ])
  const operations = new Set(
    reader.graph.using(hydra.supportedOperation).map(({ object }) => termKey(object)),
  )
  for (const predicate of RULE_PROPERTIES) {
    for (const { subject, predicate: at } of reader.graph.using(predicate)) {
      if ((predicate === box.allow ? operations : holders).has(termKey(subject))) continue
      reader.error(
        at,
        `${reader.name(predicate)} has no effect on ${reader.name(subject)}.`,
        'box:allow goes on an operation; box:allowRead and box:allowWrite on a class or a field.',
      )
    }
  }
}
