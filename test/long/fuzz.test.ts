import assert from 'node:assert/strict'
import fc from 'fast-check'
import { run, served } from '../support/cli.js'
import { PREFIXES } from '../support/rdf.js'

const SEED = Number(process.env.FUZZ_SEED ?? 5)
const pick = (words) => fc.constantFrom(...words.split(' '))

const path = pick(
  '/ /api /api/contexts/Book /books /books/origin /books/last-man /books/new /books/origin/reviews /books/origin/citation /authors /authors/darwin /reviews /reviews/first /accounts /accounts/ann /login',
)
const key = pick(
  'name author isbn datePublished price genre status reviews address postalCode itemReviewed ratingValue username password citation id @id @type @context @value @language @list @graph @included @reverse @vocab __proto__ constructor toString hydra:member rdf:type http://schema.org/name',
)
const word = fc.oneof(
  pick(
    '/authors/darwin /books/origin /books #a _:a .. ../x // fiction Book Person 2020-02-29 1e999 -0 9780000000001 % %ff @id @json en https://schema.org http://[ ann 12345678',
  ),
  fc.string({ unit: 'binary', maxLength: 5 }),
)
const { json } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 4 },
    word,
    fc.double({ noNaN: true }),
    fc.constantFrom(null, true, 3),
    fc.array(tie('value'), { maxLength: 3 }),
    tie('json'),
  ),
  json: fc.dictionary(
    fc.oneof({ arbitrary: key, weight: 9 }, { arbitrary: word, weight: 1 }),
    tie('value'),
    { maxKeys: 4 },
  ),
}))
const pairs = fc
  .array(
    fc.tuple(
      fc.oneof(
        key,
        pick(
          'q page itemsPerPage style order[price] price[between] price[gt] datePublished[after] exists[price] author.name properties[] properties[author][] address.postalCode genre[]',
        ),
      ),
      word,
    ),
    { maxLength: 3 },
  )
  .map((list) => new URLSearchParams(list).toString())

const VALID = [
  [
    'application/json',
    '{"name":"T","price":1.5,"author":{"name":"A","address":{"postalCode":"1"}},"genre":["fiction"]}',
  ],
  [
    'application/ld+json',
    '{"@context":"https://schema.org","@id":"","name":{"@value":"T"},"author":{"@id":"/authors/darwin"}}',
  ],
  [
    'text/turtle',
    `${PREFIXES} <> schema:name "T" ; schema:price 1.5 ; schema:author [ schema:name "A" ] ; schema:genre "fiction" .`,
  ],
  ['application/json', '{"username":"ann","password":"12345678"}'],
]
const mutated = fc
  .tuple(
    fc.constantFrom(...VALID),
    fc.array(
      fc.tuple(fc.nat(), fc.nat(3), fc.oneof(word, pick('" { } [ ] ( ) , ; : < > \\ ^^ @'))),
      { maxLength: 2 },
    ),
  )
  .map(([[type, text], edits]) => [
    type,
    edits.reduce(
      (body, [at, length, insert]) =>
        body.slice(0, -(at % 110) - 1 - length) + insert + body.slice(-(at % 110) - 1),
      text,
    ),
  ])
const body = fc.oneof(
  json.map((value) => ['application/json', JSON.stringify(value)]),
  json.map((value) => ['application/json', JSON.stringify({ name: 'T', ...(value as object) })]),
  pairs.map((text) => ['application/x-www-form-urlencoded', text]),
  mutated,
)
const headers = fc.dictionary(
  pick('accept if-match if-none-match prefer content-encoding origin'),
  fc.oneof(
    pick('* */* text/turtle text/html application/n-quads gzip return=minimal "a.b" ;q= ,'),
    fc.string({ maxLength: 8 }),
  ),
  { maxKeys: 1 },
)
const target = fc.tuple(
  path,
  fc.oneof(
    { arbitrary: fc.constant(''), weight: 6 },
    { arbitrary: fc.stringMatching(/^[!-~]{1,6}$/), weight: 1 },
  ),
  fc.oneof(fc.constant(''), pairs),
)

describe('generated and mutated requests', () => {
  it('get no 500, hang or exit from the example, whose data stays readable', async function () {
    this.timeout(120_000)
    const { send, get, output } = await served(['--memory', '--log-level', 'error'])
    const authorization = `Bearer ${(await run(['token', '--sub', 'ann', '--role', 'editor'])).stdout.trim()}`
    const request = fc.tuple(
      pick('GET GET POST POST POST PUT PUT PATCH PATCH HEAD OPTIONS'),
      target,
      body,
      headers,
      fc.boolean(),
    )
    const seen = new Set()
    for (const [method, [start, rest, query], [type, text], more, signedIn] of fc.sample(request, {
      seed: SEED,
      numRuns: 3000,
    })) {
      const url = `${start}${rest}${query && '?'}${query}`
      const payload = method.startsWith('P') ? text : undefined
      const { status } = await send(method, url, payload, {
        'content-type': type,
        ...more,
        ...(signedIn && { authorization }),
      })
      assert.ok(status < 500, `${status} for ${method} ${url} ${JSON.stringify(more)} ${payload}`)
      seen.add(status)
    }
    for (const status of [200, 201, 400, 401, 405, 422])
      assert.ok(seen.has(status), `no request got ${status}`)
    for (const accept of ['application/ld+json', 'text/turtle'])
      assert.equal((await get('/books?itemsPerPage=1000', { accept })).status, 200)
    assert.equal(output.stderr, '')
  })
})
