// The worker for Saxon-HE and the JDK's XSLTC on XSLT 1.0, through JAXP.

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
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

public final class JaxpWorker extends Worker {
    private final Map<String, TransformerFactory> engines = new HashMap<>();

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

    private static ByteArrayOutputStream run(Templates stylesheet, SAXSource input) throws Exception {
        ByteArrayOutputStream output = new ByteArrayOutputStream();
        stylesheet.newTransformer().transform(input, new StreamResult(output));
        return output;
    }

    @Override
    Iterable<String> engines() {
        return engines.keySet();
    }

    @Override
    Job load(String[] request) throws Exception {
        Path stylesheet = Path.of(request[2]);
        SAXSource text = source(newParser(), Files.readAllBytes(stylesheet), stylesheet.toUri().toString());
        Templates compiled = engines.get(request[1]).newTemplates(text);
        // Making a parser costs more than the small cases do, so one serves all of a job's runs.
        XMLReader parser = newParser();
        byte[] input = Files.readAllBytes(Path.of(request[3]));
        String uri = Path.of(request[3]).toUri().toString();
        Files.write(Path.of(request[4]), run(compiled, source(parser, input, uri)).toByteArray());
        return () -> run(compiled, source(parser, input, uri));
    }

    public static void main(String[] arguments) throws Exception {
        new JaxpWorker().serve();
    }
}
