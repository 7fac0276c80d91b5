package dev.tieline.cli;

import dev.tieline.cli.internal.report.Summary;
import dev.tieline.io.InputException;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.nio.charset.Charset;
import java.nio.file.AccessDeniedException;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ScopeType;

/** The entry point, and the exit statuses. */
@Command(
        name = "tieline",
        description =
                "Estimates every bus voltage of a power grid from noisy, partly wrong readings, and names the bad meters.",
        mixinStandardHelpOptions = true,
        versionProvider = Main.Version.class,
        scope = ScopeType.INHERIT,
        sortOptions = false,
        abbreviateSynopsis = true,
        usageHelpWidth = 100,
        exitCodeListHeading = "%nExit status:%n",
        exitCodeList = {
            "0:success",
            "1:a frame is not ok, or a bus is unobservable; all that could be estimated is written",
            "2:bad usage or input; earlier results are as they were"
        })
public final class Main {
    static final int OK = 0;
    static final int INCOMPLETE = 1;
    static final int REFUSED = 2;

    private Main() {}

    /** Runs a command and exits with its status. */
    public static void main(String[] arguments) {
        System.exit(run(
                new PrintWriter(System.out, true, Charset.defaultCharset()),
                new PrintWriter(System.err, true, Charset.defaultCharset()),
                arguments));
    }

    static int run(PrintWriter out, PrintWriter err, String... arguments) {
        CommandLine command = commands(List.of(arguments))
                .setOut(out)
                .setErr(err)
                .setExpandAtFiles(false)
                .setParameterExceptionHandler((e, given) -> refuse(
                        err,
                        e.getMessage() + ". See '"
                                + e.getCommandLine().getCommandSpec().qualifiedName() + " --help'."))
                .setExecutionExceptionHandler((e, line, parsed) -> refuse(err, explain(e)));
        if (arguments.length == 0) {
            command.usage(err);
            return REFUSED;
        }
        try {
            return command.execute(arguments);
        } catch (OutOfMemoryError e) {
            return refuse(err, "out of memory. Give Java more, as with TIELINE_OPTS=-Xmx8g, or use fewer --threads.");
        }
    }

    /** With the subcommand that is named alone, if there is one: to read the options of all takes as long as a small estimate. */
    private static CommandLine commands(List<String> arguments) {
        String name = arguments.isEmpty() ? "" : arguments.get(0);
        if (name.equals("live") && arguments.contains("--list")) {
            return new CommandLine(new Main()).addSubcommand(new ListCommand());
        }
        List<Class<?>> all = List.of(
                DemoCommand.class,
                EstimateCommand.class,
                SimulateCommand.class,
                CheckCommand.class,
                LiveCommand.class,
                ReplayCommand.class,
                SplitCommand.class,
                FolderCommand.class,
                AreaCommand.class,
                DoctorCommand.class);
        List<Class<?>> named = all.stream()
                .filter(type -> type.getSimpleName().toLowerCase(Locale.ROOT).equals(name + "command"))
                .toList();
        CommandLine command = new CommandLine(new Main());
        (named.isEmpty() ? all : named).forEach(command::addSubcommand);
        return command;
    }

    private static String explain(Exception e) throws Exception {
        if (e instanceof InputException) {
            return String.valueOf(e.getMessage());
        }
        if (e instanceof IllegalArgumentException) {
            return e.getMessage() + ".";
        }
        if (e instanceof IOException || e instanceof UncheckedIOException) {
            Throwable cause = e instanceof UncheckedIOException ? Objects.requireNonNull(e.getCause()) : e;
            return "the results could not be written ("
                    + (cause instanceof AccessDeniedException ? "no permission for " : "") + cause.getMessage()
                    + "). Earlier results are as they were. Free some space, or give another --out.";
        }
        throw e;
    }

    private static int refuse(PrintWriter err, String message) {
        err.println("tieline: " + message);
        return REFUSED;
    }

    static final class Version implements CommandLine.IVersionProvider {
        @Override
        public String[] getVersion() {
            return new String[] {"tieline " + Summary.version()};
        }
    }
}
