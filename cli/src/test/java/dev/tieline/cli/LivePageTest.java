package dev.tieline.cli;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.fasterxml.jackson.jr.ob.JSON;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(150)
class LivePageTest {
    private static final String TEXT = "document.body.innerText";

    @TempDir
    Path folder;

    @Test
    void theDemosPageNamesItsFaultsWhileItRunsAndSaysWhenItHasEnded() throws Exception {
        int port = LiveScene.freePort();
        try (Browser browser = new Browser(folder)) {
            CompletableFuture<Ran> demo =
                    Ran.aside("demo", "--live", "--http", port, "--frame-count", 420, "--out", folder.resolve("out"));
            browser.open("http://127.0.0.1:" + port + "/");
            assertFalse(browser.evaluate("window.loadedOnce = true; " + TEXT).contains("is open"));
            browser.await("document.querySelector('ol')?.innerText", "is open");
            String named = browser.evaluate(TEXT);
            assertEquals(
                    "true 2",
                    browser.evaluate("window.loadedOnce + ' ' + document.querySelectorAll('svg .cause').length"),
                    named);
            assertTrue(
                    named.contains("Streaming") && named.contains("99th percentile") && !named.contains("has ended"),
                    named);
            Matcher truth = Pattern.compile("clock at bus (\\d+) .* branch (\\d+) trips")
                    .matcher(demo.get().assertStatus(0).out());
            assertTrue(
                    truth.find()
                            && named.contains("PMU at bus " + truth.group(1) + " reads")
                            && named.contains("Branch " + truth.group(2) + " ("),
                    named);
            browser.await(TEXT, "The run has ended");
            assertTrue(Files.readString(folder.resolve("out/findings.csv"))
                    .contains("branch_open," + truth.group(2) + ",20"));
        }
    }

    @Test
    void aStationsNameIsTextWhereverItGoes() throws Exception {
        String name = "</td><img src=x onerror=boom()>'\\";
        LiveScene scene = new LiveScene(folder, name, "V1");
        int port = LiveScene.freePort();
        try (Browser browser = new Browser(folder);
                Pmu north = new Pmu(1, "")) {
            north.answers = Map.of(6, Pmu.cfg3(1, name, 1, 0, "V1"));
            CompletableFuture<Ran> run =
                    scene.start("--connect", north.address(), "--cfg3", "--http", port, "--frame-count", 2);
            browser.open("http://localhost:" + port + "/");
            north.awaitStart();
            long slot = Pmu.slot();
            north.send(north.data(slot, 1.02));
            browser.await(TEXT, "1 frame estimated");
            assertEquals(
                    "0 " + name,
                    browser.evaluate(
                            "document.images.length + ' ' + document.querySelector('td:nth-child(3)').textContent"));
            Map<String, Object> state = JSON.std.mapFrom(Browser.fetch("http://127.0.0.1:" + port + "/state.json"));
            List<?> buses = (List<?>) state.get("buses");
            assertEquals(1.02, (Double) ((Map<?, ?>) buses.get(0)).get("vm_pu"), 3e-5);
            assertNull(((Map<?, ?>) buses.get(2)).get("vm_pu"));
            assertTrue(
                    ((List<?>) state.get("warnings"))
                            .stream().anyMatch(warning -> warning.toString().contains(name)),
                    state.toString());
            String metrics = Browser.fetch("http://127.0.0.1:" + port + "/metrics");
            for (String line : List.of(
                    "tieline_frames_total{status=\"unobservable\"} 1.0",
                    "tieline_stream_up{stream=\"" + north.address() + "\"} 1.0",
                    "tieline_latency_seconds_bucket{le=\"+Inf\"} 1")) {
                assertTrue(metrics.lines().anyMatch(line::equals), metrics);
            }
            north.send(north.data(slot + 1, 1.02));
            run.get().assertStatus(1);
        }
    }
}
