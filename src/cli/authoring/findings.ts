// The checks that need a project's seed data.

import type { Term } from '@rdfjs/types'
import { nameClasses } from '../../description/hierarchy.js'
import { membershipOf } from '../../description/membership.js'
import type { Diagnostic, Location } from '../../errors/diagnostics.js'
import { quote } from '../../errors/wording.js'
import type { Model, EffectiveType, Shape } from '../../model/model.js'
import { allDescribed, toResource, type Resource } from '../../model/resource.js'
import { auditUnstored } from '../../operations/validation/audit.js'
import { rebase } from '../../rdf/iri.js'
import { locationOf } from '../../rdf/parse/files.js'
import { dataClasses, listRoutes } from '../../routing/routes.js'
import type { Change } from '../../stores/contract.js'
import { findSharedTitles } from '../../routing/operation-ids.js'

/**
 * Returns the warnings of `checkClasses`, and those of seeds that break their shapes.
 */
export async function checkWithSeeds(
  model: Model,
  seeds: readonly Change[],
): Promise<Diagnostic[]> {
  const resources = seeds.filter(({ iri }) => iri !== '').map((seed) => toResource(model, seed))
  return [...checkClasses(model, resources), ...(await seedFaults(model, resources))]
}

/** Returns warnings of ambiguous operations and titles, and of unreachable classes. */
export function checkClasses(model: Model, resources: readonly Resource[]): Diagnostic[] {
  return [
    ...ambiguities(model, resources),
    ...unreachable(model, resources),
    ...sharedTitles(model),
  ]
}

function sharedTitles(model: Model): Diagnostic[] {
  return findSharedTitles(listRoutes(model)).map(({ operation, place }) => ({
    severity: 'warning',
    message: `${operation.method} ${place} shares the title ${quote(operation.title)} with another operation, so their ids in OpenAPI depend on their order here.`,
    fix: 'Give each a hydra:title of its own.',
    at: placeOf(operation.term),
  }))
}

/**
 * Returns a note for each class with operations that has had to give its name up to another. It is
 * no warning, since the author may own neither.
 */
export function numberedClasses(model: Model): string[] {
  const byName = new Map([...model.classes.values()].map((one) => [one.name, one]))
  return dataClasses(model).flatMap(({ iri, name }) => {
    const plain = nameClasses([iri]).get(iri) ?? name
    const keeper = byName.get(plain)
    return keeper && plain !== name && model.effectiveType([iri]).operations.length > 0
      ? `<${iri}> is named ${quote(name)} in JSON, GraphQL and OpenAPI, since <${keeper.iri}> comes first and is ${quote(plain)}. Their order decides that, so keep it.`
      : []
  })
}

const placeOf = (term: Term | undefined): Location | undefined => term && locationOf(term)

function ambiguities(model: Model, resources: readonly Resource[]): Diagnostic[] {
  const effectiveTypes = new Set<EffectiveType>([
    ...[...model.classes.keys()].map((iri) => model.effectiveType([iri])),
    ...resources.map(({ effectiveType }) => effectiveType),
  ])
  const found = new Map<string, Diagnostic>()
  for (const [method, rivals] of [...effectiveTypes].flatMap(({ operationsByMethod }) => [
    ...operationsByMethod,
  ])) {
    if (rivals.length < 2) continue
    const message = `${method} is ambiguous for a resource that is both ${rivals.map(({ owner }) => owner.name).join(' and ')}.`
    found.set(message, {
      severity: 'warning',
      message,
      fix: 'Make one a subclass of the other, or give a subclass of both its own operation.',
      at: placeOf(rivals[1]?.term),
    })
  }
  return [...found.values()]
}

function unreachable(model: Model, resources: readonly Resource[]): Diagnostic[] {
  const described = allDescribed(model)
  const effectiveTypes = [...described, ...resources].flatMap((one) => [
    one.effectiveType,
    membershipOf(model, one)?.members ?? one.effectiveType,
  ])
  const reached = new Set(
    effectiveTypes.flatMap(({ classes }) => classes.slice(0, 1).map(({ iri }) => iri)),
  )
  const shapes = new Set<Shape>()
  const follow = (shape: Shape | undefined): void => {
    if (!shape || shapes.has(shape)) return
    shapes.add(shape)
    for (const { range, nested, variants } of shape.fields) {
      if (range) reached.add(range)
      for (const type of variants.keys()) reached.add(type)
      follow(nested)
    }
  }
  for (const iri of [...resources, ...described].flatMap(({ types }) => types)) reached.add(iri)
  for (const iri of reached) {
    const { classes, shape, operations } = model.effectiveType([iri])
    follow(shape)
    const linked = classes.flatMap((one) => [...one.propertyOperations.values()].flat())
    for (const used of [...operations, ...linked].flatMap(({ expects, returns }) => [
      expects,
      returns,
    ])) {
      if (used) reached.add(used.term.value)
      follow(used)
    }
    for (const other of [
      ...classes.map((one) => one.iri),
      ...(model.classes.get(iri)?.selfAndSubclasses ?? []),
    ])
      reached.add(other)
  }
  return dataClasses(model)
    .filter(({ iri }) => !reached.has(iri))
    .map(({ iri, name }) => ({
      severity: 'warning',
      message: `No client can reach the class ${quote(name)}: no collection lists it, no field links to it, and store/ has none.`,
      fix:
        iri.startsWith(model.base) && !iri.includes('#')
          ? `Operations belong to classes. If <${rebase(iri, model.base, '/')}> is a resource, give it a class with "a", and put the operation on that. If it is a class, give it a box:collection.`
          : 'Give it a box:collection, or link to it with sh:class.',
      at:
        placeOf(model.graph.about(iri)[0]?.subject) ??
        placeOf(model.graph.quads.find(({ object }) => object.value === iri)?.object),
    }))
}

async function seedFaults(model: Model, resources: readonly Resource[]): Promise<Diagnostic[]> {
  const faults = await auditUnstored(model, resources)
  return resources.flatMap(({ iri, quads }) =>
    (faults.get(iri) ?? []).map(({ propertyPath, message, source }): Diagnostic => {
      const culprit = quads.findLast(({ predicate }) => predicate.value === source?.property)
      return {
        severity: 'warning',
        message: `<${rebase(iri, model.base, '/')}> breaks its shape. ${propertyPath && `${propertyPath}: `}${message}`,
        at: placeOf(culprit?.object) ?? placeOf(quads[0]?.subject),
      }
    }),
  )
}
