// The worker for Saxon-HE 12 on projects' jobs, through s9api. It answers `load-job` where the others answer `load`.

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import javax.xml.transform.stream.StreamSource;
import net.sf.saxon.s9api.DocumentBuilder;
import net.sf.saxon.s9api.ItemType;
import net.sf.saxon.s9api.Processor;
import net.sf.saxon.s9api.QName;
import net.sf.saxon.s9api.Serializer;
import net.sf.saxon.s9api.XdmAtomicValue;
import net.sf.saxon.s9api.XdmValue;
import net.sf.saxon.s9api.Xslt30Transformer;
import net.sf.saxon.s9api.XsltExecutable;
import net.sf.saxon.value.DateTimeValue;

public final class SaxonWorker extends Worker {
    private record Input(byte[] bytes, String uri) {}

    private static final class ProjectJob implements Job {
        private final Processor processor = new Processor(false);
        private final long epoch = Long.parseLong(System.getenv("SOURCE_DATE_EPOCH"));
        private final DateTimeValue now = DateTimeValue.fromJavaInstant(Instant.ofEpochSecond(epoch));
        private final Map<QName, XdmValue> parameters = new HashMap<>();
        private final List<Input> inputs = new ArrayList<>();
        private final Map<URI, ByteArrayOutputStream> results = new HashMap<>();
        private final XsltExecutable stylesheet;
        private QName initialTemplate;
        private URI output;
        private int runs;

        ProjectJob(List<String> arguments) throws Exception {
            for (int at = 1; at < arguments.size(); ++at) {
                String word = arguments.get(at);
                if (word.equals("--stringparam")) {
                    QName name = QName.fromClarkName(arguments.get(++at));
                    parameters.put(name, new XdmAtomicValue(arguments.get(++at), ItemType.UNTYPED_ATOMIC));
                } else if (word.equals("--initial-template")) {
                    initialTemplate = QName.fromClarkName(arguments.get(++at));
                } else {
                    inputs.add(new Input(Files.readAllBytes(Path.of(word)), Path.of(word).toFile().toURI().toString()));
                }
            }
            stylesheet = processor.newXsltCompiler().compile(new StreamSource(Path.of(arguments.get(0)).toFile()));
        }

        private Serializer inMemory(URI uri) {
            return processor.newSerializer(results.computeIfAbsent(uri, key -> new ByteArrayOutputStream()));
        }

        private StreamSource nextSource() {
            Input input = inputs.get(runs++ % inputs.size());
            return new StreamSource(new ByteArrayInputStream(input.bytes), input.uri);
        }

        @Override
        public void run() throws Exception {
            results.clear();
            Xslt30Transformer transformer = stylesheet.load30();
            transformer.setStylesheetParameters(parameters);
            transformer.setBaseOutputURI(output.toString());
            transformer.setResultDocumentHandler(this::inMemory);
            transformer.setMessageHandler(message -> {});
            transformer.getUnderlyingController().setCurrentDateTime(now);
            if (initialTemplate == null && !inputs.isEmpty()) {
                transformer.transform(nextSource(), inMemory(output));
                return;
            }
            if (!inputs.isEmpty()) {
                DocumentBuilder builder = processor.newDocumentBuilder();
                builder.setWhitespaceStrippingPolicy(stylesheet.getWhitespaceStrippingPolicy());
                transformer.setGlobalContextItem(builder.build(nextSource()));
            }
            transformer.callTemplate(initialTemplate, inMemory(output));
        }

        void saveResults(Path folder) throws Exception {
            for (int input = 0; input == 0 || input < inputs.size(); ++input) {
                output = folder.resolve(input + "/main").toFile().toURI();
                run();
                for (var result : results.entrySet()) {
                    Path path = Path.of(result.getKey());
                    Files.createDirectories(path.getParent());
                    Files.write(path, result.getValue().toByteArray());
                }
            }
        }
    }

    @Override
    Iterable<String> engines() {
        return List.of("Saxon-HE");
    }

    @Override
    Job load(String[] request) throws Exception {
        ProjectJob job = new ProjectJob(List.of(request).subList(3, request.length));
        job.saveResults(Path.of(request[2]));
        return job;
    }

    public static void main(String[] arguments) throws Exception {
        new SaxonWorker().serve();
    }
}
