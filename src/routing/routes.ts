// Lists the routes of an API, for OpenAPI and for `boxturtle check`.

import { rulesOfTypes } from '../access/rules.js'
import { membershipOf } from '../description/membership.js'
import { entryPointClass } from '../description/shorthand.js'
import type {
  ApiClass,
  IriTemplate,
  Model,
  Operation,
  EffectiveType,
  Rules,
} from '../model/model.js'
import { allDescribed } from '../model/resource.js'
import { hydra } from '../rdf/namespaces.js'
import { termKey } from '../rdf/terms.js'
import { subcollectionTypes } from './implied.js'
import { namingSchemeOf } from './member-iris.js'

/** One operation at one place, as far as the description alone can tell. */
export interface Route {
  /** Its IRI template. Undefined where only the data tells the IRIs. */
  readonly template: string | undefined
  /** For display: the path, or else the class or property. */
  readonly place: string
  readonly operation: Operation
  /** What its body and its answer are about: the resource, or a collection's members. */
  readonly effectiveType: EffectiveType

  /** For a subcollection: the names of its class and field. */
  readonly within?: string
  /** The template whose variables a handler gets. */
  readonly variables: IriTemplate | undefined
  /** The lists of rules that must all grant. Undefined if the route is open to anyone. */
  readonly rules: readonly Rules[] | undefined
}

/** Returns the API's classes, without those of collections and of the entry point. */
export function dataClasses(model: Model): ApiClass[] {
  const entryPoint = entryPointClass(model.documentation)
  return [...model.classes.values()].filter(
    ({ iri, selfAndSuperclasses }) =>
      iri !== entryPoint && !selfAndSuperclasses.has(hydra.Collection),
  )
}

export function listRoutes(model: Model): Route[] {
  const routes: Route[] = []
  const add = (
    template: string | undefined,
    where: string,
    operations: Iterable<readonly Operation[]>,
    effectiveType: EffectiveType,
    within?: string,
  ): void => {
    for (const operation of [...operations].flat()) {
      const variables = model.templates.find(({ users }) => users.has(termKey(operation.term)))
      const at = template ?? pathOf(model, variables)
      const place = at?.replace(model.base, '/') ?? where
      routes.push({
        template: at,
        place,
        operation,
        effectiveType,
        within,
        variables,
        rules: rulesFor(model, operation, effectiveType, at),
      })
    }
  }

  const described = allDescribed(model)
  for (const resource of described) {
    const members = membershipOf(model, resource)?.members
    add(
      resource.iri,
      '',
      resource.effectiveType.operationsByMethod.values(),
      members ?? resource.effectiveType,
    )
  }
  for (const { iri, name, collection, shape, propertyOperations } of dataClasses(model)) {
    const effectiveType = model.effectiveType([iri])
    const naming =
      collection === undefined
        ? undefined
        : namingSchemeOf(model, effectiveType.classes, collection)
    const member = naming && (naming.template?.text ?? `${naming.folder}{id}`)
    if (member ?? !described.some(({ types }) => types.includes(iri)))
      add(member, `any ${name}`, effectiveType.operationsByMethod.values(), effectiveType)
    for (const { key, subcollection, range } of shape.fields) {
      const { operationsByMethod } = model.effectiveType(subcollectionTypes(model, range))
      if (subcollection)
        add(
          member && `${member}/${key}`,
          `any ${name}/${key}`,
          operationsByMethod.values(),
          model.effectiveType([range ?? '']),
          `${name} ${key}`,
        )
    }
    for (const [property, operations] of propertyOperations)
      add(
        undefined,
        `the ${shape.byProperty.get(property)?.key} of any ${name}`,
        [operations],
        effectiveType,
      )
  }
  const order = (route: Route): string =>
    route.template ? route.place.replaceAll('/', '\0') : `~${route.place}`
  return routes.sort((a, b) => Number(order(a) > order(b)) - Number(order(a) < order(b)))
}

function pathOf({ base }: Model, variables: IriTemplate | undefined): string | undefined {
  const path = variables?.template.text.replace(/\{?[?#].*/, '')
  return path?.startsWith('/') && /^([^{]|\{\w+\})*$/.test(path) ? base + path.slice(1) : undefined
}

function rulesFor(
  model: Model,
  { allow, method, owner }: Operation,
  { classes }: EffectiveType,
  at: string | undefined,
): Rules[] | undefined {
  if (!model.hasAccessRules) return undefined
  if (allow) return [allow]
  const types = [
    ...new Set([
      classes[0]?.iri ?? owner.iri,
      ...(owner.selfAndSuperclasses.has(hydra.Collection) ? [owner.iri] : []),
    ]),
  ]
  const lists = rulesOfTypes(model, types, method !== 'GET')
  return lists.length === 0 && at === model.entryPoint && method === 'GET' ? undefined : lists
}

export function isOpenToAll({ rules }: Route): boolean {
  const isOpen = (list: Rules): boolean =>
    list.some((rule) => rule.is === 'anyone' || (rule.is === 'all' && rule.of.every(isOpen)))
  return !rules || (rules.length > 0 && rules.every(isOpen))
}
