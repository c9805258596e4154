// Decodes bytes to text, and refuses bytes that are not valid in their encoding.

import { Problem } from '../../errors/problem.js'
import { quote } from '../../errors/wording.js'

/** Decodes by the byte-order mark, else by the charset or an XML declaration, else as strict UTF-8. */
export function decodeText(bytes: Uint8Array, charset?: string): string {
  const decoder = decoderFor(bytes, charset)
  try {
    return decodeAll(decoder, bytes)
  } catch {
    const lenient = new TextDecoder(decoder.encoding).decode(bytes)
    const line = lenient.slice(0, lenient.indexOf('\ufffd')).split('\n').length
    throw undecodable(decoder.encoding, line)
  }
}

/**
 * Decodes all the bytes. Other encodings than UTF-8 are decoded as a stream, since Node otherwise
 * reads windows-1252 as Latin-1 and garbles € and quotes.
 */
export function decodeAll(decoder: InstanceType<typeof TextDecoder>, bytes: Uint8Array): string {
  return decoder.encoding === 'utf-8'
    ? decoder.decode(bytes)
    : decoder.decode(bytes, { stream: true }) + decoder.decode()
}

export function undecodable(encoding: string, line: number): Problem {
  const detail = `The bytes on line ${line} are not valid ${encoding.toUpperCase()}.`
  return new Problem('malformed-body', detail, {
    hint: 'Use UTF-8. A request may instead name its charset in Content-Type.',
    position: { line },
  })
}

export function decoderFor(start: Uint8Array, charset?: string): InstanceType<typeof TextDecoder> {
  try {
    return new TextDecoder(markedEncoding(start) ?? charset ?? declaredEncoding(start) ?? 'utf-8', {
      fatal: true,
    })
  } catch {
    throw new Problem('unsupported-media-type', `The charset ${quote(charset ?? '')} is unknown.`, {
      hint: 'Use UTF-8.',
    })
  }
}

/** Returns the encoding that an XML declaration names. UTF-16 would have shown in the first bytes. */
function declaredEncoding(start: Uint8Array): string | undefined {
  if (start[1] !== 0x3f) return undefined
  return /^<\?xml[^>]*encoding\s*=\s*["'](?!utf-16)([\w.-]+)/i.exec(
    String.fromCharCode(...start.subarray(0, 100)),
  )?.[1]
}

function markedEncoding([first, second, third]: Uint8Array): string | undefined {
  if (first === 0xef && second === 0xbb && third === 0xbf) return 'utf-8'
  // Our syntaxes start with an ASCII character, so a zero byte beside it marks UTF-16 as well.
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'utf-16le'
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return 'utf-16be'
  return undefined
}
