// Types for the part of jsonld.js that we use.

declare module 'jsonld' {
  type JsonObject = import('../json.js').JsonObject

  interface ExpandOptions {
    base: string | null
    expandContext?: JsonObject
    documentLoader(url: string): Promise<{ documentUrl: string; document: JsonObject }>
    eventHandler(notice: {
      event: { code: string; message: string; details: { property?: string } }
    }): void
  }

  const jsonld: { expand(input: unknown, options: ExpandOptions): Promise<JsonObject[]> }
  export default jsonld
}
