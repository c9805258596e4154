// Turns what one of the app's body parsers left in `req.body` back into the text that was sent.

import type { Request } from 'express'
import { Problem } from '../errors/problem.js'
import { quote } from '../errors/wording.js'
import { form, parsePairs } from '../formats/form.js'
import { fieldsWithin } from '../model/fields.js'
import type { Model } from '../model/model.js'
import { xsd } from '../rdf/namespaces.js'

/** A double holds every decimal of this many digits. A longer one may be a rounded one. */
const EXACT_DIGITS = 15
const REPLACEMENT = '\ufffd'
/** A body that is only a byte-order mark is an empty one to a parser. */
const BOM_BYTES = 3
const MOUNT_LATER = 'The server can mount that parser after hydraBox().'

/**
 * Returns a text that means what the body did, so that its format's own reader can read it. Throws
 * where the parser may have changed it.
 */
export function restoreText(req: Request, mediaType: string, model: Model): string {
  const isPlain = req.get('Content-Encoding') === undefined
  const bytes = isPlain ? Number(req.get('Content-Length')) : NaN
  const text = toText(req.body, mediaType, bytes, model)
  if (text === '{}' && typeof req.body === 'object' && (!bytes || bytes === BOM_BYTES))
    throw mayBeChanged(
      'The body is empty or {}, and a body parser of the app makes one of both.',
      'Send {} with a Content-Length of 2.',
    )
  // A parser replaces bytes that are no UTF-8, which makes a text longer, or leaves them escaped.
  const isForm = mediaType === form.mediaType && typeof req.body !== 'string'
  const isDoubtful = text.includes(REPLACEMENT) && (isForm || Buffer.byteLength(text) !== bytes)
  // In Latin-1 it reads as control characters the bytes that browsers send for "€" and the like.
  const isNotUnicode = /charset=(?!"?utf)/i.test(req.get('Content-Type') ?? '')
  const hasControls = isNotUnicode && /[\u0080-\u009f]/.test(text)
  if (isDoubtful || hasControls || (isForm && hasBrokenEscape(text)))
    throw mayBeChanged(
      'The body may have had a broken escape or bytes that are not UTF-8, which a body parser of the app hides.',
      'Send UTF-8.',
    )
  return text
}

const mayBeChanged = (detail: string, hint: string): Problem =>
  new Problem('malformed-body', detail, { hint: `${hint} ${MOUNT_LATER}` })

/** Whether a restored form has a value with escapes that the parser may have failed to decode. */
function hasBrokenEscape(text: string): boolean {
  return parsePairs(text, 'malformed-body')
    .flat()
    .some((part) => {
      if (!/%[\da-f]{2}/i.test(part)) return false
      try {
        decodeURIComponent(part)
        return false
      } catch {
        return true
      }
    })
}

function toText(body: unknown, mediaType: string, bytes: number, model: Model): string {
  if (typeof body === 'string') {
    // If the body had room for the quotes, it was a JSON string, and not text that a parser kept.
    const quoted = mediaType.endsWith('json') && JSON.stringify(body)
    return quoted && Buffer.byteLength(quoted) === bytes ? quoted : body
  }
  if (body !== undefined && mediaType === form.mediaType) return toFormPairs('', body).join('&')
  if (body === undefined || !mediaType.endsWith('json'))
    throw new Error(
      `Earlier middleware consumed a body of type ${mediaType}, and left neither text nor bytes in req.body. Mount it after hydraBox().`,
    )
  checkNumbers(body, '', model)
  return JSON.stringify(body)
}

/** Flattens what `express.urlencoded()` made, extended or not. */
function toFormPairs(name: string, value: unknown): string[] {
  if (typeof value !== 'object' || value === null)
    return [`${encodeURIComponent(name)}=${escapeFormValue(String(value))}`]
  return Object.entries(value).flatMap(([key, inner]) => {
    const isRepeat = Array.isArray(value) && typeof inner !== 'object'
    return toFormPairs(isRepeat ? name : name ? `${name}[${key}]` : key, inner)
  })
}

const escapeFormValue = (text: string): string => text.replace(/[%&+\r\n]/g, encodeURIComponent)

/** Throws for a number that `JSON.parse` may have rounded. A double is rounded anyway. */
function checkNumbers(json: unknown, key: string, model: Model): void {
  if (typeof json === 'object' && json !== null) {
    for (const [name, inner] of Object.entries(json))
      checkNumbers(inner, Array.isArray(json) || name[0] === '@' ? key : name, model)
    return
  }
  if (typeof json !== 'number' || isSurelyExact(json)) return
  if (Number.isFinite(json) && holdsDoubles(model, key)) return
  throw mayBeChanged(
    `The number in ${quote(key)} may have lost digits, since a body parser of the app, such as express.json(), read it first.`,
    'Send it as a string.',
  )
}

function isSurelyExact(number: number): boolean {
  if (Number.isInteger(number)) return Number.isSafeInteger(number)
  return Number.isFinite(number) && Number(number.toPrecision(EXACT_DIGITS)) === number
}

/** Whether all the fields that have a key are floating-point. */
function holdsDoubles({ classes }: Model, key: string): boolean {
  const fields = [...classes.values()]
    .flatMap(({ shape }) => fieldsWithin(shape))
    .filter((field) => field.key === key)
  return (
    fields.length > 0 &&
    fields.every(({ datatype }) => datatype === xsd.double || datatype === xsd.float)
  )
}
