import { digest } from '../rdf/digest.js'

/** A finished body. */
export interface Representation {
  readonly mediaType: string
  readonly body: string
  /** In bytes. */
  readonly length: number
  readonly etag: string
}

/** The tag differs with every byte. Its first part is the state that If-Match is judged on. */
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
