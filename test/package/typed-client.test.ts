import assert from 'node:assert/strict'
import { execFile } from 'node:child_process'
import { promisify } from 'node:util'
import { folder } from '../support/cleanup.js'
import { exec } from '../support/packing.js'
import { shop } from '../support/shop.js'

// openapi-typescript needs TypeScript 5, so it is installed apart.
const PACKAGES = [
  'openapi-typescript@7.13.0',
  'openapi-fetch@0.17.0',
  'typescript@5.9.3',
  '@types/node@20',
]

const CLIENT = `import createClient from 'openapi-fetch'
import type { paths } from './api.js'

const client = createClient<paths>({ baseUrl: process.argv[2] })
const page = await client.GET('/books', { params: { query: { 'price[gte]': 10, 'order[title]': 'asc' } } })
const [first] = page.data!['hydra:member']
const id: string = first['@id'].split('/').pop()!
const title: string = first.title.toUpperCase()

// ratingValue has a default, so it may be left out, and it is there afterwards.
const review = await client.POST('/reviews', { body: { itemReviewed: first['@id'] } })
const rating: number | string = review.data!.ratingValue
const refused = await client.PATCH('/books/{id}', { params: { path: { id } }, body: { price: null, isbn: 'x' } })
const path: string | undefined = refused.error?.violations?.[0].propertyPath
console.log(JSON.stringify([id, title, rating, path]))

export const writeBack = () => client.PUT('/books/{id}', { params: { path: { id } }, body: { ...first, title } })

// @ts-expect-error a book needs a title
export const untitled = () => client.POST('/books', { body: { price: 1 } })
`

describe('a client typed by openapi-typescript', () => {
  it('compiles under strict, and runs', async () => {
    const { get, base } = await shop()
    const document = (await get('/api/openapi.json')).text
    const cwd = folder({
      'package.json': '{"type": "module"}',
      'openapi.json': document,
      'client.ts': CLIENT,
    })
    exec(cwd, 'npm', 'install', '--prefer-offline', ...PACKAGES)
    exec(cwd, 'npx', 'openapi-typescript', 'openapi.json', '--output', 'api.ts')
    exec(cwd, 'npx', 'tsc', '--strict', '--module', 'nodenext', 'client.ts')
    const { stdout } = await promisify(execFile)(process.execPath, ['client.js', base], { cwd })
    assert.deepEqual(JSON.parse(stdout), ['c', 'ATLAS OF SPECIES', 3, 'isbn'])
  })
})
