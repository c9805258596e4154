// Reports misspelt terms of the `box:`, `code:`, `hydra:` and `sh:` vocabularies.

import type { Term } from '@rdfjs/types'
import { nearest } from '../../errors/wording.js'
import { BOX, box, CODE, code, hydra, PREFIXES, sh } from '../../rdf/namespaces.js'
import { isBinding } from '../read/field-values.js'
import type { Reader } from '../read/reader.js'

const VOCABULARIES = [
  { prefix: 'box', namespace: BOX, terms: box },
  { prefix: 'code', namespace: CODE, terms: code },
  { prefix: 'hydra', namespace: PREFIXES.hydra, terms: hydra },
  { prefix: 'sh', namespace: PREFIXES.sh, terms: sh },
]

/** Reports each unknown term. RDF accepts any IRI, so a misspelt one would silently do nothing. */
export function checkSpelling(reader: Reader): void {
  for (const { subject, predicate, object } of reader.graph.quads) {
    const isHiding = object.value === (/only$/i.test(predicate.value) ? 'true' : 'false')
    checkTerm(reader, predicate, { isHiding, isBinding: () => isBinding(reader, subject) })
    // A `box:` value is checked where it is read, since only there are the fitting ones known.
    if (object.termType !== 'NamedNode' || object.value.startsWith(BOX)) continue
    const decides = predicate.value === sh.nodeKind || predicate.value === sh.severity
    checkTerm(reader, object, { isHiding: false, isBinding: () => decides })
  }
  for (const { predicate } of reader.graph.using(`${PREFIXES.owl}imports`).slice(0, 1))
    reader.warn(
      predicate,
      'owl:imports is not followed.',
      'Put the files that you need beside this one.',
    )
}

/** What a misspelling of a term would do where it stands. */
interface Stakes {
  /** Whether it has the value that would hide a field. */
  readonly isHiding: boolean
  /** Whether it could make a shape refuse a write. */
  readonly isBinding: () => boolean
}

const DASH = 'http://datashapes.org/dash#'

/** Constraints, targets and rules beyond SHACL Core. */
// prettier-ignore
const NOT_ENFORCED = new Set([
  ...['sparql', 'js', 'expression', 'rule', 'values', 'target', 'validator', 'nodeValidator', 'propertyValidator',
    'entailment', 'singleLine', 'memberShape', 'minListLength', 'maxListLength', 'uniqueMembers', 'reifierShape',
    'reificationRequired', 'subsetOf', 'targetWhere', 'someValue', 'rootClass', 'uniqueValuesFor', 'nodeByExpression',
  ].map((name) => PREFIXES.sh + name),
  ...['singleLine', 'hasValueWithClass', 'hasValueIn', 'rootClass', 'stem', 'closedByTypes', 'coExistsWith', 'subSetOf',
    'symmetric', 'nonRecursive', 'uniqueValueForClass', 'uriStart',
  ].map((name) => DASH + name),
])

/** SHACL's terms for the parts of those, which need no report of their own. */
const PARTS =
  /^(select|ask|construct|update|condition|subject|predicate|object|this|parameter|optional|labelTemplate|returnType|js[A-Z]\w+|(SPARQL|JS)\w+|\w*(ConstraintComponent|Rule)|Parameter|Target(Type)?|PrefixDeclaration|suggestedShapesGraph|shapesGraph)$/

/** The terms whose absence cannot let a bad write in. */
const HARMLESS =
  /^(name|description|message|order|group|deactivated|severity|defaultValue|declare|prefix(es)?|namespace|ignoredProperties|Warning|Info)$/

function checkTerm(reader: Reader, term: Term, stakes: Stakes): void {
  if (NOT_ENFORCED.has(term.value))
    return reader.warn(
      term,
      `${reader.name(term)} is not enforced, since it is not SHACL Core.`,
      'Check it in a hook, if it matters.',
    )
  const iri = term.value.replace(/^https(?=:\/\/www\.w3\.org\/ns\/)/, 'http')
  const vocabulary = VOCABULARIES.find(({ namespace }) => iri.startsWith(namespace))
  if (!vocabulary) return
  const { prefix, namespace, terms } = vocabulary
  if (iri !== term.value)
    return reader.warn(
      undefined,
      `The namespace of ${prefix}: starts with http:, not https:.`,
      `Write <${namespace}>.`,
    )
  const name = iri.slice(namespace.length)
  if (name === '' || Object.hasOwn(terms, name)) return
  if (prefix === 'sh' && PARTS.test(name)) return
  if (prefix === 'sh' && name === 'shape')
    return reader.warn(term, 'sh:shape is not a term of SHACL, and is taken for sh:node.')
  const near = nearest(name, Object.keys(terms), prefix === 'box' ? undefined : 2)
  // A misspelt rule or constraint is an error, since it lets bad writes in. A stray Hydra term is
  // only a warning, since hydra-box's descriptions have them.
  const hides =
    prefix === 'hydra' && ['readable', 'writeonly'].includes(near ?? '') && stakes.isHiding
  const constrains =
    prefix === 'sh' && near !== undefined && !HARMLESS.test(near) && stakes.isBinding()
  const harmful = prefix === 'box' || constrains || hides
  reader[harmful ? 'error' : 'warn'](
    term,
    `${prefix}:${name} is not a term that Boxturtle knows.`,
    near ? `Did you mean ${prefix}:${near}?` : 'It has no effect. Remove it.',
  )
}
