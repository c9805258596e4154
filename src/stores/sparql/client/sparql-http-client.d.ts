// Types for the part of sparql-http-client that we use.

declare module 'sparql-http-client/SimpleClient.js' {
  type Send = (text: string, options: { operation: 'postUrlencoded' }) => Promise<Response>

  export default class SimpleClient {
    constructor(options: {
      endpointUrl: string
      updateUrl: string
      headers: Record<string, string>
      fetch: (url: URL, init: RequestInit) => Promise<Response>
    })
    readonly query: { select: Send; update: Send }
  }
}
