// Warns of options that are misspelt or have the wrong type.

import { consoleLogger } from '../util/logger.js'
import { listWithOr, nearest, quote } from './wording.js'

/** What a value of each option must be, as `typeof` says it. */
export type OptionTypes<Options> = { readonly [Name in keyof Options]-?: string }

/**
 * Returns a warning for each option that is unknown or of the wrong type, and so would have no
 * effect.
 */
export function optionWarnings(
  given: object | undefined,
  known: Readonly<Record<string, string>>,
  prefix = '',
): string[] {
  return Object.entries(given ?? {}).flatMap(([name, value]) => {
    const types = Object.hasOwn(known, name) ? known[name] : undefined
    if (
      value === undefined ||
      (types && (value === null || types.split(' or ').includes(typeof value)))
    )
      return []
    if (types)
      return `The option ${quote(prefix + name)} takes a value of type ${types}, not ${typeof value}.`
    const near = nearest(name, Object.keys(known))
    const hint = near
      ? `Did you mean ${quote(prefix + near)}?`
      : `There is ${listWithOr(Object.keys(known))}.`
    return `The option ${quote(prefix + name)} is unknown, and has no effect. ${hint}`
  })
}

/** Logs those warnings to the console, for functions that take no logger. */
export function warnOfOptions(
  given: object | undefined,
  known: Readonly<Record<string, string>>,
): void {
  for (const warning of optionWarnings(given, known)) consoleLogger.warn({}, warning)
}
