// Passes `box:allow` and `box:when` down from superclasses.

import { isSafeMethod } from '../model/built-ins.js'
import { specializes } from '../model/classes.js'
import type { ApiClass, Operation, Rules } from '../model/model.js'
import type { Graph } from '../rdf/graph.js'
import { box, hydra, rdf } from '../rdf/namespaces.js'
import { termKey } from '../rdf/terms.js'

/**
 * Returns rules that grant only if every one of the lists does, or undefined if there is no list.
 */
export function allOf(lists: readonly (Rules | undefined)[]): Rules | undefined {
  const given = lists.filter((rules) => rules !== undefined)
  return given.length > 1 ? [{ is: 'all', of: given }] : given[0]
}

/**
 * Returns an operation with the guards that apply to a resource of these classes, which come most
 * specific first. It keeps the `box:allow` and `box:when` of the operation that it overrides,
 * unless it has its own. A `box:allow` replaces the rules of the class that states it, but not
 * those of a subclass or of another class.
 */
export function withInheritedGuards(operation: Operation, classes: readonly ApiClass[]): Operation {
  const { method, owner } = operation
  const overridden = classes
    .filter((other) => specializes(owner, other) && other.iri !== hydra.Collection)
    .flatMap(({ operations }) => operations.filter((other) => other.method === method))
  const source = [operation, ...overridden].find(({ allow }) => allow)
  const when = [operation, ...overridden].find((one) => one.when.length > 0)?.when ?? operation.when
  const kind = isSafeMethod(method) ? 'read' : 'write'
  const ruled = classes.filter(
    (one) => one.ownRules[kind] && !source?.owner.selfAndSuperclasses.has(one.iri),
  )
  const others = ruled.filter((one) => !ruled.some((other) => specializes(other, one)))
  const allow = source && allOf([source.allow, ...others.map((one) => one.ownRules[kind])])
  return allow === operation.allow && when === operation.when
    ? operation
    : { ...operation, allow, when }
}

/**
 * Gives the List and the Create of a subclass's collection the `box:allow` of its superclass's. A
 * Create must also pass the subclass's own rules, so that an open sign-up does not open a
 * subclass's collection.
 */
export function inheritCollectionGuards(
  graph: Graph,
  classes: ReadonlyMap<string, ApiClass>,
): void {
  const operationsOf = (member: ApiClass | undefined): Operation[] =>
    graph
      .out(member?.iri ?? '', box.collection)
      .flatMap((collection) => graph.out(collection, rdf.type))
      .flatMap(({ value }) =>
        value === hydra.Collection ? [] : (classes.get(value)?.operations ?? []),
      )
  const inherited = new Map<string, Rules | undefined>()
  for (const member of classes.values()) {
    const above = [...member.selfAndSuperclasses]
      .slice(1)
      .flatMap((iri) => operationsOf(classes.get(iri)))
    for (const { method, allow, term } of operationsOf(member)) {
      const source = allow
        ? undefined
        : above.find((other) => other.method === method && other.allow)
      if (source)
        inherited.set(
          termKey(term),
          allOf([source.allow, method === 'GET' ? undefined : member.allowWrite]),
        )
    }
  }
  // A subcollection shares these operations, so they are found by their term.
  for (const operation of [...classes.values()].flatMap(({ operations }) => operations)) {
    const allow = inherited.get(termKey(operation.term))
    if (allow) Object.assign(operation, { allow })
  }
}
