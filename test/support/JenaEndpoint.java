import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URLDecoder;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import org.apache.jena.query.Dataset;
import org.apache.jena.query.QueryCancelledException;
import org.apache.jena.query.QueryExecution;
import org.apache.jena.query.QueryParseException;
import org.apache.jena.query.ResultSetFormatter;
import org.apache.jena.system.Txn;
import org.apache.jena.tdb2.TDB2Factory;
import org.apache.jena.update.UpdateAction;
import org.apache.jena.update.UpdateFactory;
import org.apache.jena.update.UpdateRequest;

/**
 * Jena TDB2, the engine of Fuseki, behind as much of the SPARQL protocol as the tests use: a form
 * with one SELECT or one update. A POST to /reset starts with an empty store.
 *
 * Arguments: the port, and a folder if the store is to be on disk.
 */
public class JenaEndpoint {
  private static volatile Dataset data;

  public static void main(String[] arguments) throws IOException {
    System.setProperty("sun.net.httpserver.nodelay", "true");
    data = arguments.length > 1 ? TDB2Factory.connectDataset(arguments[1]) : TDB2Factory.createDataset();
    var server = HttpServer.create(new InetSocketAddress("127.0.0.1", Integer.parseInt(arguments[0])), 0);
    server.createContext("/sparql", JenaEndpoint::serve);
    server.createContext("/reset", exchange -> {
      data = TDB2Factory.createDataset();
      send(exchange, 204, new byte[0]);
    });
    server.setExecutor(Executors.newCachedThreadPool());
    server.start();
    System.out.println("Jena is ready");
  }

  private static void serve(HttpExchange exchange) throws IOException {
    String[] field = new String(exchange.getRequestBody().readAllBytes(), UTF_8).split("=", 2);
    try {
      String text = URLDecoder.decode(field[1], UTF_8);
      if (field[0].equals("update")) {
        update(text);
        send(exchange, 204, new byte[0]);
      } else {
        byte[] results = select(text);
        exchange.getResponseHeaders().set("Content-Type", "application/sparql-results+json");
        send(exchange, 200, results);
      }
    } catch (QueryCancelledException timeout) {
      send(exchange, 503, "Query timed out".getBytes(UTF_8));
    } catch (Throwable failure) {
      send(exchange, failure instanceof QueryParseException ? 400 : 500, failure.toString().getBytes(UTF_8));
    }
  }

  private static void update(String text) {
    Dataset dataset = data;
    UpdateRequest request = UpdateFactory.create(text);
    Txn.executeWrite(dataset, () -> UpdateAction.execute(request, dataset));
  }

  private static byte[] select(String text) {
    Dataset dataset = data;
    var results = new ByteArrayOutputStream();
    Txn.executeRead(dataset, () -> {
      try (var query = QueryExecution.dataset(dataset).query(text).timeout(20, TimeUnit.SECONDS).build()) {
        ResultSetFormatter.outputAsJSON(results, query.execSelect());
      }
    });
    return results.toByteArray();
  }

  private static void send(HttpExchange exchange, int status, byte[] body) throws IOException {
    exchange.sendResponseHeaders(status, body.length > 0 ? body.length : -1);
    if (body.length > 0) exchange.getResponseBody().write(body);
    exchange.close();
  }
}
