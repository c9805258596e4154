// A response body with its media type and ETag.

import { digest } from '../rdf/digest.js'

/** A finished body. */
export interface Representation {
  readonly mediaType: string
  readonly body: string
  /** In bytes. */
  readonly length: number
  readonly etag: string
}

/**
 * Returns a body with its ETag. The tag ends in a hash of the bytes, and starts with the `state`
 * that If-Match is checked against.
 */
export function represent(mediaType: string, body: string, state = ''): Representation {
  return {
    mediaType,
    body,
    length: Buffer.byteLength(body),
    etag: `"${state}.${digest(mediaType + body)}"`,
  }
}

export function withCharset(mediaType: string): string {
  return mediaType.endsWith('json') ? mediaType : `${mediaType}; charset=utf-8`
}
