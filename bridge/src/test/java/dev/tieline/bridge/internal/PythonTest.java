package dev.tieline.bridge.internal;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.File;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** Runs the Python package's own tests, on this build's classes and this JVM. */
class PythonTest {
    private static final String PYTHON = System.getProperty("tieline.python", "python3");

    @Test
    void thePackagesTestsPass() throws IOException, InterruptedException {
        boolean equipped = isEquipped();
        String skipped = "The Python package's tests are skipped: " + PYTHON
                + " lacks pytest, jpype, pandas, scipy or tqdm. -Dtieline.python names another Python.";
        assertTrue(equipped || !Boolean.getBoolean("tieline.python.required"), skipped);
        if (!equipped) {
            System.err.println(skipped);
        }
        assumeTrue(equipped, skipped);
        ProcessBuilder pytest = new ProcessBuilder(PYTHON, "-m", "pytest", "-q", "-p", "no:cacheprovider")
                .directory(new File("../python"))
                .redirectErrorStream(true);
        pytest.environment()
                .putAll(Map.of(
                        "PYTHONPATH",
                        Path.of("../python/src").toAbsolutePath().toString(),
                        "PYTHONDONTWRITEBYTECODE",
                        "1",
                        "JAVA_HOME",
                        System.getProperty("java.home"),
                        "TIELINE_CLASSPATH",
                        System.getProperty("java.class.path"),
                        "TIELINE_OPTS",
                        "-XX:TieredStopAtLevel=1",
                        "TIELINE_SHARED",
                        System.getProperty("tieline.shared")));
        Process process = pytest.start();
        String output = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
        assertEquals(0, process.waitFor(), output);
    }

    private static boolean isEquipped() throws InterruptedException {
        try {
            return new ProcessBuilder(PYTHON, "-c", "import pytest, jpype, pandas, scipy, tqdm")
                            .redirectError(ProcessBuilder.Redirect.DISCARD)
                            .start()
                            .waitFor()
                    == 0;
        } catch (IOException noPython) {
            return false;
        }
    }
}
