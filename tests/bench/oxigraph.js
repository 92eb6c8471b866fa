// Serves an N-Triples file from Oxigraph, for alternatives.py. Usage: node oxigraph.js FILE PORT
const fs = require("fs");
const http = require("http");
const { Store } = require("oxigraph");

const [file, port] = process.argv.slice(2);
const store = new Store();
store.load(fs.readFileSync(file, "utf8"), { format: "application/n-triples", no_transaction: true });

function answer(request, body) {
    if (request.method === "POST")
        return store.update(body);
    const query = new URL(request.url, "http://127.0.0.1").searchParams.get("query");
    const isGraph = /\bCONSTRUCT\b/.test(query);
    return store.query(query, {
        results_format: isGraph ? "text/turtle" : "application/sparql-results+json",
    });
}

http.createServer((request, response) => {
    const chunks = [];
    request.on("data", chunk => chunks.push(chunk));
    request.on("end", () => response.end(answer(request, Buffer.concat(chunks).toString())));
}).listen(Number(port), "127.0.0.1");
