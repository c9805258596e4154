// Reads the files that the explorer and Swagger UI load.

import { readFile } from 'node:fs/promises'
import { extname } from 'node:path'
import { vendoredFile } from '../../util/vendor.js'

const OWN = ['explorer.css', 'explorer.js', 'icon.svg', 'swagger.html', 'swagger.js']
const SWAGGER = ['swagger-ui.css', 'swagger-ui-bundle.js']
const TYPES: Readonly<Record<string, string>> = {
  '.css': 'text/css',
  '.js': 'text/javascript',
  '.svg': 'image/svg+xml',
  '.html': 'text/html',
}

/** Returns one of those files, or undefined for any other name, which never reaches the disk. */
export async function readAsset(
  name: string,
): Promise<{ mediaType: string; text: string } | undefined> {
  if (!OWN.includes(name) && !SWAGGER.includes(name)) return undefined
  const file = OWN.includes(name)
    ? new URL(`../../../assets/${name}`, import.meta.url)
    : vendoredFile(name)
  return { mediaType: TYPES[extname(name)] ?? '', text: await readFile(file, 'utf8') }
}
