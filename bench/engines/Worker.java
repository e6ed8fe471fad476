// What the Java workers share. bench/worker.py describes the protocol.

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.lang.management.ManagementFactory;
import java.util.HashMap;
import java.util.Map;

abstract class Worker {
    interface Job {
        void run() throws Exception;
    }

    private final Map<String, Job> jobs = new HashMap<>();

    abstract Iterable<String> engines();

    abstract Job load(String[] request) throws Exception;

    private static double meanSeconds(Job job, double seconds, int leastRuns) throws Exception {
        long began = System.nanoTime();
        for (int runs = 1; ; ++runs) {
            job.run();
            double elapsed = (System.nanoTime() - began) / 1e9;
            if (elapsed >= seconds && runs >= leastRuns) return elapsed / runs;
        }
    }

    private Object answer(String[] request) throws Exception {
        return switch (request[0]) {
            case "engines" -> String.join(" ", engines());
            case "time" -> meanSeconds(jobs.get(request[1]), Double.parseDouble(request[2]), 1);
            case "repeat" -> meanSeconds(jobs.get(request[1]), 0, Integer.parseInt(request[2]));
            case "compiling" -> ManagementFactory.getCompilationMXBean().getTotalCompilationTime() / 1e3;
            default -> {
                jobs.put(request[1], load(request));
                yield "";
            }
        };
    }

    void serve() throws IOException {
        BufferedReader requests = new BufferedReader(new InputStreamReader(System.in));
        for (String line; (line = requests.readLine()) != null; ) {
            try {
                System.out.println("ok " + answer(line.split("\t", -1)));
            } catch (Exception | StackOverflowError | VerifyError failure) {
                System.out.println("error " + failure.toString().replace('\n', ' '));
            }
        }
    }
}
