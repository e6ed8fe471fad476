// The worker for Saxon-HE and the JDK's XSLTC. bench/in_process.py describes the protocol.

import java.io.BufferedReader;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.InputStreamReader;
import java.io.StringReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import javax.xml.parsers.SAXParserFactory;
import javax.xml.transform.Templates;
import javax.xml.transform.TransformerFactory;
import javax.xml.transform.TransformerFactoryConfigurationError;
import javax.xml.transform.sax.SAXSource;
import javax.xml.transform.stream.StreamResult;
import org.xml.sax.InputSource;
import org.xml.sax.XMLReader;

public final class JaxpWorker {
    // Making a parser costs more than the small cases do, so one serves all of a job's runs.
    private record Job(Templates stylesheet, XMLReader parser, byte[] input, String uri) {}

    private final Map<String, TransformerFactory> engines = new HashMap<>();
    private final Map<String, Job> jobs = new HashMap<>();

    private JaxpWorker() {
        engines.put("XSLTC", TransformerFactory.newDefaultInstance());
        try {
            engines.put("Saxon-HE", TransformerFactory.newInstance("net.sf.saxon.TransformerFactoryImpl", null));
        } catch (TransformerFactoryConfigurationError absent) {
            System.err.println("Saxon-HE is not on the class path");
        }
    }

    // It takes every external entity to be empty, and so fetches no DTD.
    private static XMLReader newParser() throws Exception {
        XMLReader parser = SAXParserFactory.newDefaultNSInstance().newSAXParser().getXMLReader();
        parser.setEntityResolver((publicId, systemId) -> new InputSource(new StringReader("")));
        return parser;
    }

    private static SAXSource source(XMLReader parser, byte[] bytes, String uri) {
        InputSource input = new InputSource(new ByteArrayInputStream(bytes));
        input.setSystemId(uri);
        return new SAXSource(parser, input);
    }

    private ByteArrayOutputStream run(Job job) throws Exception {
        ByteArrayOutputStream output = new ByteArrayOutputStream();
        job.stylesheet.newTransformer().transform(source(job.parser, job.input, job.uri), new StreamResult(output));
        return output;
    }

    private void load(String engine, Path stylesheet, Path input, Path output) throws Exception {
        SAXSource text = source(newParser(), Files.readAllBytes(stylesheet), stylesheet.toUri().toString());
        Templates compiled = engines.get(engine).newTemplates(text);
        Job job = new Job(compiled, newParser(), Files.readAllBytes(input), input.toUri().toString());
        Files.write(output, run(job).toByteArray());
        jobs.put(engine, job);
    }

    private double time(Job job, double seconds) throws Exception {
        long began = System.nanoTime();
        for (int runs = 1; ; ++runs) {
            run(job);
            double elapsed = (System.nanoTime() - began) / 1e9;
            if (elapsed >= seconds) return elapsed / runs;
        }
    }

    private String answer(String[] request) throws Exception {
        if (request[0].equals("engines")) return String.join(" ", engines.keySet());
        if (request[0].equals("time")) return "" + time(jobs.get(request[1]), Double.parseDouble(request[2]));
        load(request[1], Path.of(request[2]), Path.of(request[3]), Path.of(request[4]));
        return "";
    }

    public static void main(String[] arguments) throws Exception {
        JaxpWorker worker = new JaxpWorker();
        BufferedReader requests = new BufferedReader(new InputStreamReader(System.in));
        for (String line; (line = requests.readLine()) != null; ) {
            try {
                System.out.println("ok " + worker.answer(line.split("\t")));
            } catch (Exception | StackOverflowError | VerifyError failure) {
                System.out.println("error " + failure.toString().replace('\n', ' '));
            }
        }
    }
}
