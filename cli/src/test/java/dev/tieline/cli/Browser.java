package dev.tieline.cli;

import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.jr.ob.JSON;
import java.io.File;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.WebSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** A headless Chromium with one page, driven through its debugging protocol on loopback. */
final class Browser implements AutoCloseable {
    private static final HttpClient HTTP = HttpClient.newBuilder()
            .proxy(HttpClient.Builder.NO_PROXY)
            .version(HttpClient.Version.HTTP_1_1)
            .build();

    private final Process process;
    private final WebSocket page;
    private final BlockingQueue<String> answers = new LinkedBlockingQueue<>();

    /** Skips the test if there is none. */
    static List<String> command(Path folder, String mode, URI page) {
        Optional<Path> browser = Stream.of(System.getenv("PATH").split(File.pathSeparator, -1))
                .flatMap(bin -> Stream.of("chromium", "chromium-browser", "google-chrome")
                        .map(name -> Path.of(bin, name)))
                .filter(Files::isExecutable)
                .findFirst();
        assumeTrue(
                browser.isPresent() || Boolean.getBoolean("tieline.browser.required"),
                "there is no Chromium on the PATH");
        List<String> command = new ArrayList<>(List.of(
                browser.orElseThrow().toString(),
                "--headless",
                "--disable-gpu",
                "--disable-quic",
                "--no-first-run",
                "--disable-background-networking",
                "--disable-component-update",
                "--disable-sync",
                "--enable-logging=stderr",
                "--user-data-dir=" + folder.resolve("browser"),
                mode,
                page.toString()));
        if (System.getProperty("user.name").equals("root")) {
            command.add(1, "--no-sandbox");
        }
        return command;
    }

    static String fetch(String address) throws IOException, InterruptedException {
        return HTTP.send(HttpRequest.newBuilder(URI.create(address)).build(), HttpResponse.BodyHandlers.ofString())
                .body();
    }

    Browser(Path folder) throws IOException, InterruptedException {
        process = new ProcessBuilder(command(folder, "--remote-debugging-port=0", URI.create("about:blank")))
                .redirectErrorStream(true)
                .redirectOutput(folder.resolve("log").toFile())
                .start();
        process.onExit().orTimeout(3, TimeUnit.MINUTES).exceptionally(late -> process.destroyForcibly());
        Path port = folder.resolve("browser/DevToolsActivePort");
        Optional<String> target = Optional.empty();
        while (target.isEmpty()) {
            assertTrue(process.isAlive());
            Thread.sleep(50);
            if (Files.exists(port) && Files.readAllLines(port).size() > 1) {
                target =
                        JSON
                                .std
                                .listFrom(fetch("http://127.0.0.1:"
                                        + Files.readAllLines(port).get(0) + "/json/list"))
                                .stream()
                                .map(each -> (Map<?, ?>) each)
                                .filter(each -> each.get("type").equals("page"))
                                .map(each -> (String) each.get("webSocketDebuggerUrl"))
                                .findFirst();
            }
        }
        StringBuilder text = new StringBuilder();
        page = HTTP.newWebSocketBuilder()
                .buildAsync(URI.create(target.get()), new WebSocket.Listener() {
                    @Override
                    public CompletionStage<?> onText(WebSocket socket, CharSequence part, boolean last) {
                        text.append(part);
                        if (last) {
                            answers.add(text.toString());
                            text.setLength(0);
                        }
                        socket.request(1);
                        return null;
                    }
                })
                .join();
    }

    private Map<?, ?> call(String method, Map<String, String> parameters) throws IOException, InterruptedException {
        page.sendText(JSON.std.asString(Map.of("id", 1, "method", method, "params", parameters)), true)
                .join();
        return (Map<?, ?>) JSON.std.mapFrom(answers.take()).getOrDefault("result", Map.of());
    }

    /** Tries until the server is there. */
    void open(String address) throws IOException, InterruptedException {
        while (call("Page.navigate", Map.of("url", address)).containsKey("errorText")) {
            Thread.sleep(100);
        }
        await("document.readyState", "complete");
    }

    String evaluate(String script) throws IOException, InterruptedException {
        return call("Runtime.evaluate", Map.of("expression", script)).get("result") instanceof Map<?, ?> result
                ? String.valueOf(result.get("value"))
                : "";
    }

    /** Until a script's value holds some words. */
    void await(String script, String words) throws IOException, InterruptedException {
        for (int tries = 0; !evaluate(script).contains(words); tries++) {
            assertTrue(tries < 400, "no '" + words + "' in " + evaluate(script));
            Thread.sleep(100);
        }
    }

    @Override
    public void close() {
        List<ProcessHandle> all = Stream.concat(process.descendants(), Stream.of(process.toHandle()))
                .toList();
        all.forEach(ProcessHandle::destroyForcibly);
        process.onExit().join();
    }
}
