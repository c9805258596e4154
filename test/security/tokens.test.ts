import assert from 'node:assert/strict'
import express from 'express'
import { exportJWK, generateKeyPair, SignJWT, UnsecuredJWT } from 'jose'
import hydraBox from '../../src/index.js'
import { describeApi, listen, operation, serve } from '../support/server.js'

const secret = 'a secret that is at least 32 bytes long'
const bearer = (token) => ({ authorization: `Bearer ${token}` })
const whoAmI = (options) =>
  serve(
    `</me> a ex:Me . ex:Me ${operation('GET', (req, res) => res.json(req.hydra.agent ? [req.hydra.agent.sub, req.hydra.agent.roles] : null))} .`,
    options,
  )
const sign = (claims, key: any = Buffer.from(secret), alg = 'HS256') =>
  new SignJWT({ sub: 'ann', exp: Date.now() / 1000 + 60, ...claims })
    .setProtectedHeader({ alg })
    .sign(key)

describe('a bearer token', () => {
  it('names the agent and its roles', async () => {
    const { get } = await whoAmI({ jwt: { secret, rolesClaim: 'realm.roles' } })
    assert.equal((await get('/me')).body, null)
    assert.deepEqual(
      (await get('/me', bearer(await sign({ realm: { roles: ['editor', 1] } })))).body,
      ['ann', ['editor']],
    )
  })

  it('is refused where it has expired, never expires, or has another key or algorithm', async () => {
    const { get } = await whoAmI({ jwt: { secret } })
    for (const token of [
      await sign({ exp: Date.now() / 1000 - 60 }),
      await sign({ exp: undefined }),
      await sign({ sub: undefined }),
      await sign({}, Buffer.from(`${secret}!`)),
      await sign({}, Buffer.from(secret), 'HS512'),
      new UnsecuredJWT({ sub: 'ann' }).setExpirationTime('1h').encode(),
      'not.a.token',
    ]) {
      const { status, headers } = await get('/me', bearer(token))
      assert.deepEqual([status, headers['www-authenticate']], [401, 'Bearer error="invalid_token"'])
    }
  })

  it("is verified by a provider's keys, issuer and audience", async () => {
    const { privateKey, publicKey } = await generateKeyPair('RS256')
    const keys = [await exportJWK(publicKey)]
    const provider = await listen(express().get('/keys', (_req, res) => res.json({ keys })))
    const jwt = { jwksUrl: `${provider}/keys`, issuer: provider, audience: 'shop' }
    const { get } = await whoAmI({ jwt })
    const good = { iss: provider, aud: 'shop', roles: 'a b' }
    const token = await sign(good, privateKey, 'RS256')
    assert.deepEqual((await get('/me', bearer(token))).body, ['ann', ['a', 'b']])
    for (const bad of [
      await sign({ ...good, iss: 'other' }, privateKey, 'RS256'),
      await sign({ ...good, aud: 'other' }, privateKey, 'RS256'),
      await sign(good, Buffer.from(keys[0].n)),
    ]) {
      assert.equal((await get('/me', bearer(bad))).status, 401)
    }
    const broken = await whoAmI({ jwt: { ...jwt, jwksUrl: `${provider}/missing` } })
    assert.equal((await broken.get('/me', bearer(token))).status, 503)
  })

  it('needs a long secret, and a provider needs its issuer and audience', () => {
    const start = (jwt) => () => hydraBox(describeApi(''), { loader: {} as never, jwt })
    assert.throws(start({ secret: 'short' }), /shorter than 32 bytes/)
    assert.throws(start({ jwksUrl: 'http://127.0.0.1/keys' }), /issuer and an audience/)
  })
})

describe('CORS', () => {
  const preflight = { origin: 'https://app.example', 'access-control-request-method': 'PUT' }

  it('is off unless origins are given', async () => {
    const { send } = await whoAmI({})
    assert.equal(
      (await send('OPTIONS', '/me', undefined, preflight)).headers['access-control-allow-origin'],
      undefined,
    )
  })

  it('lets in only those origins, and exposes Link, ETag and Location', async () => {
    const { send, get } = await whoAmI({ cors: ['https://app.example'] })
    assert.equal(
      (await send('OPTIONS', '/me', undefined, preflight)).headers['access-control-allow-methods'],
      'PUT',
    )
    assert.match(
      (await get('/me', { origin: preflight.origin })).headers['access-control-expose-headers'],
      /Link, ETag, Location/,
    )
    assert.equal(
      (await get('/me', { origin: 'https://app.example.evil' })).headers[
        'access-control-allow-origin'
      ],
      undefined,
    )
  })
})
