// Reports terms that stand where nothing reads them.

import type { Term } from '@rdfjs/types'
import { listWithOr } from '../../errors/wording.js'
import { fieldsWithin } from '../../model/fields.js'
import type { ApiClass } from '../../model/model.js'
import { localName } from '../../rdf/iri.js'
import { box, BOX, hydra, PREFIXES, sh } from '../../rdf/namespaces.js'
import { termKey } from '../../rdf/terms.js'
import type { Reader } from '../read/reader.js'
import { RULE_PROPERTIES } from '../read/rule.js'

type TermPlace =
  | 'a class'
  | 'a field'
  | 'a property shape'
  | 'an operation'
  | 'a rule'
  | 'a hook'
  | 'the ApiDocumentation'

// prettier-ignore
const PLACES: Readonly<Record<string, readonly TermPlace[]>> = {
  collection: ['a class'], offers: ['a class'], memberTemplate: ['a class'], order: ['a class'],
  hook: ['a class'], maxAge: ['a class'], context: ['a class', 'the ApiDocumentation'],
  key: ['a property shape'], filter: ['a field'], sortable: ['a field'], unique: ['a field'],
  embed: ['a field'], generated: ['a field'], onDelete: ['a field'], subcollection: ['a field'],
  ordered: ['a field'], languageMap: ['a field'], storeBase: ['the ApiDocumentation'],
  when: ['an operation'], allow: ['an operation'], on: ['a hook'], role: ['a rule'], owner: ['a rule'],
  allowRead: ['a class', 'a field'], allowWrite: ['a class', 'a field'],
}

/**
 * The terms whose misplacement is an error, since the API would be more open than its author
 * thinks.
 */
const GUARDS = ['when', 'allow', 'allowRead', 'allowWrite', 'role', 'owner']

/** The flags that hide or protect a field, each with the values that do so. */
const ACCESS_FLAGS = [
  ...[hydra.readable, hydra.writable, hydra.writeable].map(
    (flag) => [flag, /^(false|0)$/i] as const,
  ),
  ...[hydra.readonly, hydra.writeonly].map((flag) => [flag, /^(true|1)$/i] as const),
]

/** Reports each `box:` property that stands where nothing reads it. */
export function checkPlaces(
  reader: Reader,
  classes: readonly ApiClass[],
  documentation: string,
): void {
  const { graph } = reader
  const keys = (terms: readonly Term[]): Set<string> => new Set(terms.map(termKey))
  const objects = (...predicates: string[]): Term[] =>
    predicates.flatMap((one) => graph.using(one)).map((q) => q.object)
  const nodes: Record<TermPlace, ReadonlySet<string>> = {
    'a class': new Set(classes.map(({ iri }) => iri)),
    'a field': keys(
      classes.flatMap(({ shape }) => fieldsWithin(shape)).flatMap((field) => field.declarations),
    ),
    'a property shape': keys(objects(sh.property)),
    'an operation': keys(objects(hydra.supportedOperation)),
    'a rule': keys(objects(...RULE_PROPERTIES)),
    'a hook': keys(objects(box.hook)),
    'the ApiDocumentation': new Set([documentation]),
  }
  for (const [name, places] of Object.entries(PLACES)) {
    for (const { subject, predicate } of graph.using(BOX + name)) {
      if (places.some((place) => nodes[place].has(termKey(subject)))) continue
      const isInRule = nodes['a rule'].has(termKey(subject))
      reader[GUARDS.includes(name) || isInRule ? 'error' : 'warn'](
        predicate,
        `box:${name} has no effect on ${isInRule ? 'a rule' : reader.name(subject)}.`,
        places[0] === 'a rule'
          ? `Write box:allow [ box:${name} … ], or the same with box:allowRead or box:allowWrite.`
          : `It goes on ${listWithOr(places)}.${places.includes('a class') ? ' A class is a hydra:Class, or has a box:collection.' : ''}`,
      )
    }
  }
  for (const rule of objects(...RULE_PROPERTIES)) {
    for (const { predicate } of graph.about(rule).filter((q) => isConstraint(q.predicate.value)))
      reader.error(
        predicate,
        `${reader.name(predicate)} has no effect on a rule, which would grant without it.`,
        'Test the resource in a rule written in code.',
      )
  }
  const hasCompoundPath = (shape: Term): boolean => {
    const path = graph.one(shape, sh.path)
    return path?.termType === 'BlankNode' && !graph.one(path, sh.inversePath)
  }
  for (const { predicate } of graph.using(box.key).filter((q) => hasCompoundPath(q.subject)))
    reader.warn(
      predicate,
      'box:key has no effect on a path of several properties, which is validated but is no field.',
    )
  for (const [predicate, closed] of ACCESS_FLAGS) {
    for (const { subject, object } of graph
      .using(predicate)
      .filter((q) => closed.test(q.object.value))) {
      const isCompound = hasCompoundPath(subject)
      if (isCompound || nodes['a class'].has(termKey(subject)))
        reader.error(
          object,
          `${reader.name(predicate)} has no effect on ${isCompound ? 'a path of several properties' : 'a class'}.`,
          isCompound
            ? 'Put it on a field for each property.'
            : 'Put it on its fields, or use box:allowRead, box:allowWrite or box:offers.',
        )
    }
  }
}

const ANNOTATIONS =
  /^(name|description|order|group|message|severity|deactivated|path|defaultValue|declare|prefixes|target\w*)$/

/** Whether a property is one by which SHACL constrains a node. */
export function isConstraint(property: string): boolean {
  return property.startsWith(PREFIXES.sh) && !ANNOTATIONS.test(localName(property))
}
