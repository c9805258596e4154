// Builds a collection's `hydra:search`.

import { urlFor } from '../../model/addresses.js'
import type { EffectiveType, Model } from '../../model/model.js'
import { RESERVED, type ReservedParameter } from '../../model/reserved-parameters.js'
import { makeNode, type ResourceNode } from '../../model/tree.js'
import { toUri } from '../../rdf/iri.js'
import { hydra } from '../../rdf/namespaces.js'
import { literal, namedNode } from '../../rdf/terms.js'
import { parametersOf, takesList, type Parameter } from './parameters.js'

/** Returns the IRI template of every parameter that a collection accepts. */
export function searchTemplate(
  model: Model,
  collection: string,
  members: EffectiveType,
): ResourceNode {
  const { byName, searched } = parametersOf(model, members)
  const own = (name: string): string =>
    `${model.documentation}#${members.classes[0]?.name ?? 'Collection'}/${encodeURIComponent(name)}`
  // Give each variable its own property. Clients that fill a template by property would send one
  // value to all that share it.
  const propertyOf = (parameter: Parameter): string =>
    takesList(parameter) && parameter.fieldPath.length === 1 && !parameter.field.inverse
      ? parameter.field.property
      : own(parameter.name)
  const reserved = ({ name, property }: ReservedParameter): [string, string] => [
    name,
    property ?? own(name),
  ]
  const variables: [string, string][] = [
    ...(searched.length > 0 ? [reserved(RESERVED.search)] : []),
    ...[...byName.values()].flatMap((parameter): [string, string][] => {
      const { name } = parameter
      return takesList(parameter)
        ? [
            [name, propertyOf(parameter)],
            [`${name}[]`, own(`${name}[]`)],
          ]
        : [[name, own(name)]]
    }),
    ...[RESERVED.selection, RESERVED.page, RESERVED.pageSize].map(reserved),
  ]
  const url = toUri(urlFor(model, collection))
  return makeNode(undefined, [hydra.IriTemplate], {
    [hydra.template]: literal(
      `${url}{${url.includes('?') ? '&' : '?'}${variables.map(([name]) => toUri(name)).join(',')}}`,
    ),
    [hydra.variableRepresentation]: namedNode(hydra.BasicRepresentation),
    [hydra.mapping]: variables.map(([name, property]) =>
      makeNode(undefined, [hydra.IriTemplateMapping], {
        [hydra.variable]: literal(toUri(name)),
        [hydra.property]: namedNode(property),
        [hydra.required]: literal(false),
      }),
    ),
  })
}
