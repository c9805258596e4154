import assert from 'node:assert/strict'
import express from 'express'
import { hydra } from '../support/rdf.js'
import { operation, says, serve } from '../support/server.js'
import { eachStore } from '../support/stores.js'

const subject = (req, res) => res.type('text').send(req.hydra.resource.term.value)

eachStore('dispatch', (open) => {
  const blog = () =>
    serve(
      `ex:Page ${operation('GET', says('page'))} ; ${operation('DELETE', says('deleted'))} ;
        hydra:supportedProperty [ hydra:property ex:comments ], [ hydra:property ex:related ] .
      ex:Post rdfs:subClassOf ex:Page ; ${operation('GET', says('post'))} .
      ex:Reply rdfs:subClassOf ex:Post .
      ex:comments ${operation('POST', subject)} ; ${operation('GET', says('comments'))} .`,
      {
        open,
        seed: `</page> a ex:Page ; ex:comments </stored> ; ex:related </related> . </stored> a ex:Page .
          </post> a ex:Post, ex:Page ; ex:comments </post/comments> . </reply> a ex:Reply .
          </untyped> ex:comments </unsupported> . </café> a ex:Page . </na%C3%AFve%20a@b> a ex:Post .`,
      },
    )

  it('runs the operation of the most specific class, inherited or not', async () => {
    const server = await blog()
    assert.equal((await server.get('/page?ignored=1')).text, 'page')
    assert.equal((await server.get('/post')).text, 'post')
    assert.equal((await server.get('/reply')).text, 'post')
    assert.equal((await server.delete('/reply')).text, 'deleted')
  })

  it('runs a property operation on the linking resource, unless a class has the method', async () => {
    const { get, post, base } = await blog()
    assert.equal((await post('/post/comments')).text, `${base}post`)
    assert.equal((await post('/stored')).text, `${base}page`)
    assert.equal((await get('/stored')).text, 'page')
  })

  it('answers 405 with Allow where the IRI is stored or has other operations', async () => {
    const { put } = await blog()
    for (const [path, allow] of [
      ['/stored', 'GET, HEAD, DELETE, POST, OPTIONS'],
      ['/post/comments', 'POST, GET, HEAD, OPTIONS'],
      ['/untyped', 'OPTIONS'],
    ]) {
      const { status, headers, body } = await put(path)
      assert.deepEqual([status, headers.allow, body.code], [405, allow, 'method-not-allowed'])
    }
  })

  it('leaves unknown IRIs, and those linked with no operation, to the app', async () => {
    const { get } = await blog()
    // nginx itself refuses a broken escape.
    for (const path of [
      '/nothing',
      '/related',
      '/unsupported',
      open.isBehindNginx ? '/%E0%A4' : '/%E0%A4%A',
    ]) {
      const { text, headers } = await get(path)
      assert.equal(text, 'next')
      assert.match(headers.link, /apiDocumentation/)
    }
  })

  it("answers HEAD with GET's headers, and OPTIONS with Allow", async () => {
    const { get, send } = await blog()
    const [head, full] = [await send('HEAD', '/page'), await get('/page')]
    assert.deepEqual({ ...head.headers, date: '' }, { ...full.headers, date: '' })
    assert.equal(head.text, '')
    const { status, headers } = await send('OPTIONS', '/page')
    assert.deepEqual([status, headers.allow], [204, 'GET, HEAD, DELETE, OPTIONS'])
  })

  it('reaches one resource by every spelling of its path', async () => {
    const { get } = await blog()
    for (const path of ['/caf%C3%A9', '/caf%c3%a9', '/%70age'])
      assert.equal((await get(path)).text, 'page')
    for (const path of ['/na%c3%afve%20a%40b', '/na%C3%AFve%20a@b'])
      assert.equal((await get(path)).text, 'post')
  })

  it('runs an operation that two types share once, and reports two that differ', async () => {
    let runs = 0
    const shared = operation('GET', (_req, res) => res.json(++runs)).replace(/^\S+ \[|\]$/g, '')
    const { get } = await serve(
      `ex:A hydra:supportedOperation ex:get . ex:B hydra:supportedOperation ex:get . ex:get ${shared} .
      ex:C ${operation('GET', says('c'))} .`,
      { open, seed: '</shared> a ex:A, ex:B . </torn> a ex:A, ex:C .' },
    )
    assert.deepEqual([(await get('/shared')).body, runs], [1, 1])
    assert.equal((await get('/torn')).body.code, 'ambiguous-operation')
  })
})

describe('the base', () => {
  const create = (req, res) => res.status(201).location(`${req.hydra.term.value}/1`).end()
  const description = `</T> ${operation('POST', create)} .`
  const forwarded = { 'x-forwarded-proto': 'https', 'x-forwarded-host': 'shop.example' }
  const seed = '</a> a </T> .'

  it('has the mount path and the origin that a trusted proxy names', async () => {
    const app = express().set('trust proxy', true)
    const { post, base } = await serve(description, { app, mount: '/v1', seed })
    const { headers } = await post('/a', undefined, forwarded)
    assert.equal(headers.link, `<https://shop.example/v1/api>; rel="${hydra('apiDocumentation')}"`)
    assert.equal(headers.location, 'https://shop.example/v1/a/1')
    assert.equal(
      (await post('/a')).headers.location,
      `${base}a/1`,
      'nothing is kept from the first request',
    )
  })

  it('ignores a proxy that is not trusted', async () => {
    const { post, base } = await serve(description, { seed })
    assert.equal((await post('/a', undefined, forwarded)).headers.location, `${base}a/1`)
  })

  it('ignores Host where it is given', async () => {
    const { post } = await serve(description, { baseIri: 'https://shop.example/v2' })
    const { headers } = await post('/a', undefined, { host: 'evil.example' })
    assert.match(headers.link, /^<https:\/\/shop\.example\/v2\/api>/)
  })

  it('refuses a Host that is none', async () => {
    const { get } = await serve(description)
    assert.equal((await get('/a', { host: 'a>b/c' })).body.code, 'bad-request')
  })
})
