// Reads access rules.

import type { Term } from '@rdfjs/types'
import type { Code, Rule, Rules } from '../../model/model.js'
import { box, code } from '../../rdf/namespaces.js'
import { isBuiltInTerm } from '../code/load.js'
import type { Reader } from './reader.js'

export const RULE_PROPERTIES = [box.allow, box.allowRead, box.allowWrite]

/** Returns the rules that a node states by one predicate, or undefined if it states none. */
export function readRules(
  reader: Reader,
  holder: Term | string,
  predicate: string,
  codeOf: (user: Term) => Code | undefined,
): Rules | undefined {
  const terms = reader.all(holder, predicate)
  if (terms.length === 0) return undefined
  return terms.flatMap((term): Rule[] => {
    if (term.value === box.Anyone) return [{ is: 'anyone' }]
    if (term.value === box.Authenticated) return [{ is: 'authenticated' }]
    const [roles, owners, linked] = [
      reader.all(term, box.role),
      reader.all(term, box.owner),
      reader.all(term, code.implementedBy),
    ]
    // Take exactly one term in a node. Two would read as "both", and treating them as "either"
    // would grant too much.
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
