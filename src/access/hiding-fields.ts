// Finds the fields that hide what a filter or a sort would test.

import { toWithheldField } from '../description/retired.js'
import { fallbackFields, isHidden } from '../model/fields.js'
import type { Field, Model, PlacedField } from '../model/model.js'
import type { Path } from '../model/query.js'
import { widestShapeOf } from '../model/shapes.js'
import { localName } from '../rdf/iri.js'

/** A field that may hide a path on the resources of one type. */
export interface HidingField extends Pick<PlacedField, 'field' | 'key'> {
  readonly owner: { readonly iri: string }
  /** The subclasses that have declared the property again, and so decide for themselves. */
  readonly except?: readonly string[]
  /** Set if the owner is the class of a nested value. It is the path to that value. */
  readonly at?: Path
}

/** Returns the classes that the description expects of the nested values on a path. */
export function classesAt(model: Model, types: readonly string[], at: Path): string[] {
  return model.fields
    .filter(({ owner, path }) => types.includes(owner.iri) && path.join(' ') === at.join(' '))
    .flatMap(({ field }) => [
      ...field.variants.keys(),
      ...[...model.classes.values()].flatMap(({ iri, selfAndSuperclasses }) =>
        selfAndSuperclasses.has(field.range ?? '') ? iri : [],
      ),
    ])
}

/** Returns the hidden fields along a path that the class of a nested value declares, or once did. */
function fieldsHidingInValues(model: Model, path: Path): HidingField[] {
  if (path.length < 2) return []
  const shapes = [
    ...Array.from(model.classes, ([iri, { shape }]) => [iri, shape] as const),
    ...model.valueShapes,
  ]
  const retired = model.withheld.flatMap(({ field, type }) =>
    path.flatMap((step, at) =>
      type && at > 0 && step === field.property
        ? { owner: { iri: type }, field, key: field.key, at: path.slice(0, at) }
        : [],
    ),
  )
  const declared = shapes.flatMap(([iri, shape]) =>
    path.flatMap((_, start) => {
      const found: HidingField[] = []
      let inner = start > 0 ? shape : undefined
      for (const step of path.slice(start)) {
        const field: Field | undefined = inner?.byProperty.get(step)
        if (field && isHidden(field))
          found.push({ owner: { iri }, field, key: field.key, at: path.slice(0, start) })
        inner = field?.nested
      }
      return found
    }),
  )
  const guards = [...model.valueGuards].flatMap(([iri, field]) =>
    path
      .slice(1)
      .map((_, at) => ({ owner: { iri }, field, key: field.key, at: path.slice(0, at + 1) })),
  )
  return [...declared, ...retired, ...guards]
}

/**
 * Returns the other paths on which a class may hold one of the nested values that a path goes through.
 * Only those count whose shape has the rest of the path, or is open.
 */
export function findPossibleSharers(
  model: Model,
  types: readonly string[],
  path: Path,
): { at: Path; hiddenPath: Path }[] {
  if (path.length < 2 || !model.hidesFields) return []
  const sharers = new Map<string, { at: Path; hiddenPath: Path }>()
  for (const { owner, field, path: own } of model.fields) {
    const shape = widestShapeOf(field)
    if (!shape || (types.length > 0 && !types.includes(owner.iri))) continue
    path.slice(1).forEach((next, step) => {
      const at = path.slice(0, step + 1)
      const fits = shape.byProperty.has(next) || shape.fields.length === 0
      if (fits && own.join(' ') !== at.join(' '))
        sharers.set([step, ...own].join(' '), { at, hiddenPath: own })
    })
  }
  return [...sharers.values()]
}

/** Returns every field, declared or withheld, that hides the values on a path from someone. */
export function fieldsHiding(model: Model, path: Path): HidingField[] {
  const declared = model.fields.filter(
    ({ field, path: own, isVariant }) =>
      isHidden(field) && !isVariant && own.every((step, at) => step === path[at]),
  )
  // An inverse field, or another class's filter, may ask for a property that a class hides without
  // declaring it.
  const [first = ''] = path
  const undeclared = [...model.classes.values()].flatMap((owner) =>
    owner.shape.byProperty.has(first)
      ? []
      : (fallbackFields(model, model.effectiveType([owner.iri])).get(first) ?? []).map((field) => ({
          owner,
          field,
          path: [first],
          key: field.key,
        })),
  )
  const retired = model.retired
    .filter(({ above, property }) => [...above, property].every((step, at) => step === path[at]))
    .map((one) => ({
      owner: { iri: one.type },
      field: toWithheldField(one),
      key: localName(one.property),
      except: model.classes
        .get(one.type)
        ?.selfAndSubclasses.filter(
          (kind) =>
            !model.retired.some(
              ({ type, property }) => type === kind && property === one.property,
            ) && model.classes.get(kind)?.shape.byProperty.has(first),
        ),
    }))
  return [
    ...declared,
    ...retired,
    ...fieldsHidingInValues(model, path),
    ...undeclared.filter(
      ({ owner }) =>
        !owner.selfAndSubclasses.some((kind) =>
          model.classes.get(kind)?.shape.byProperty.has(first),
        ),
    ),
  ]
}
