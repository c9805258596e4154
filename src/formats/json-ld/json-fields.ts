// Carries the values of `rdf:JSON` fields to and from JSON, where they stand as they are.

import type { Model, Shape } from '../../model/model.js'
import { widestShapeOf } from '../../model/shapes.js'
import type { Item } from '../../model/tree.js'
import { hasLongNumber, parseJsonValue } from '../../rdf/datatypes/json-values.js'
import { isJsonObject, type Json, type JsonObject } from '../../rdf/json.js'
import { rdf } from '../../rdf/namespaces.js'

/**
 * Returns the JSON that a literal holds. It returns undefined where that would not come back the
 * same: for an invalid text, a long number, null, and what looks like a value object.
 */
export function nativeJson(item: Item): Json | undefined {
  if (item.termType !== 'Literal' || item.datatype.value !== rdf.JSON) return undefined
  const json = parseJsonValue(item.value) ?? undefined
  return json === undefined || hasLongNumber(json) || isValueObject(json) ? undefined : json
}

/** Whether a value says that it is a JSON literal, in JSON-LD's words. */
function isValueObject(json: Json): boolean {
  if (!isJsonObject(json) || !('@value' in json) || Object.keys(json).length !== 2) return false
  return ['@json', 'rdf:JSON', rdf.JSON].includes(json['@type'] as string)
}

const wrappers = new WeakSet<JsonObject>()

/** Whether a value object was made here, and not sent. */
export const isWrapper = (json: JsonObject): boolean => wrappers.has(json)

function wrap(json: Json): Json {
  if (json === null || isValueObject(json)) return json
  const wrapper = { '@value': json, '@type': '@json' }
  wrappers.add(wrapper)
  return wrapper
}

/** In an array, null is a value, where alone it would remove the field. */
const wrapItem = (json: Json): Json => wrap(json) ?? { '@value': 'null', '@type': 'rdf:JSON' }

/** Returns a body with each value of a JSON field as a value object, so that it is not read as nodes. */
export function wrapJsonValues(json: Json, shape: Shape | undefined, model: Model): Json {
  if (!shape || !model.holdsJson) return json
  if (Array.isArray(json)) return json.map((item) => wrapJsonValues(item, shape, model))
  if (!isJsonObject(json)) return json
  const entries = Object.entries(json).map(([key, value]): [string, Json] => {
    const field = shape.byKey.get(key) ?? shape.byProperty.get(key)
    if (key === '@list') return [key, wrapJsonValues(value, shape, model)]
    if (field?.datatype === rdf.JSON)
      return [key, field.many && Array.isArray(value) ? value.map(wrapItem) : wrap(value)]
    const inner = field?.embed ? widestClassShape(model, field.range) : widestShapeOf(field)
    return [key, wrapJsonValues(value, inner, model)]
  })
  // Keep what is attached under symbols.
  return Object.assign(Object.create(null) as JsonObject, json, Object.fromEntries(entries))
}

/** Returns the shape of a class with the fields of its subclasses. */
function widestClassShape(model: Model, type: string | undefined): Shape | undefined {
  const kinds = model.classes.get(type ?? '')?.selfAndSubclasses
  return kinds && model.effectiveType(kinds).shape
}
