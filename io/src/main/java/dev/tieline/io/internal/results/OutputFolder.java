package dev.tieline.io.internal.results;

import dev.tieline.io.InputException;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * A folder whose files appear under their final names only when all are whole.
 *
 * <p>They are written in a staging folder, which is renamed once they are on disk; then they move into place. So the
 * next run finds either an unfinished folder, which it deletes, or a finished one, whose move it completes.
 */
public final class OutputFolder implements AutoCloseable {
    private static final String PARTIAL = ".tieline-partial";
    private static final String FINISHED = ".tieline-finished";
    /** In a staging folder, an empty file with this ending says that the file without it is outdated. */
    private static final String OUTDATED = ".outdated";

    private final Path folder;
    private final List<Path> inputs;
    private final FileChannel lock;

    /**
     * Claims a folder.
     *
     * @param inputs files that must not be replaced
     */
    public OutputFolder(Path folder, List<Path> inputs, Consumer<String> warnings) throws IOException {
        this.folder = folder;
        this.inputs = inputs;
        if (Files.exists(folder) && !Files.isDirectory(folder)) {
            throw new InputException(folder, 0, "this is a file, not a folder", "Give --out a folder");
        }
        Files.createDirectories(folder);
        lock = FileChannel.open(folder.resolve(".tieline-lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
        if (!tryLock()) {
            lock.close();
            throw new InputException(folder, 0, "another run is writing here", "Wait for it, or give another --out");
        }
        if (Files.exists(folder.resolve(FINISHED))) {
            warnings.accept(
                    folder
                            + ": an earlier run was stopped while its finished results moved into place; that is now complete.");
            moveIntoPlace();
        }
        if (Files.exists(folder.resolve(PARTIAL))) {
            warnings.accept(
                    folder + ": an earlier run was stopped before it finished; it left the results as they were.");
            discard();
        }
        Files.createDirectory(folder.resolve(PARTIAL));
    }

    private boolean tryLock() throws IOException {
        try {
            return lock.tryLock() != null;
        } catch (OverlappingFileLockException e) {
            return false;
        }
    }

    /** Where to write the file that will have this name. */
    public Path file(String name) throws IOException {
        if (isInput(name)) {
            throw new InputException(
                    folder.resolve(name), 0, "this input would be overwritten by a result", "Give another --out");
        }
        if (Files.isDirectory(folder.resolve(name))) {
            throw new InputException(
                    folder.resolve(name), 0, "a folder has the name of this result", "Move it, or give another --out");
        }
        return folder.resolve(PARTIAL).resolve(name);
    }

    private boolean isInput(String name) throws IOException {
        for (Path input : inputs) {
            if (Files.exists(folder.resolve(name))
                    && Files.exists(input)
                    && Files.isSameFile(folder.resolve(name), input)) {
                return true;
            }
        }
        return false;
    }

    /** The names written so far. */
    public List<String> written() throws IOException {
        return list(PARTIAL).stream().map(path -> path.getFileName().toString()).toList();
    }

    /** Puts the files in place, and removes those of the earlier results that they would contradict. */
    public void commit(List<String> earlierResults) throws IOException {
        for (Path file : list(PARTIAL)) {
            try (FileChannel channel = FileChannel.open(file, StandardOpenOption.WRITE)) {
                channel.force(false);
            }
        }
        List<String> written = written();
        for (String name : earlierResults) {
            if (!written.contains(name) && !isInput(name)) {
                Files.createFile(folder.resolve(PARTIAL).resolve(name + OUTDATED));
            }
        }
        Files.move(folder.resolve(PARTIAL), folder.resolve(FINISHED), StandardCopyOption.ATOMIC_MOVE);
        moveIntoPlace();
    }

    private void moveIntoPlace() throws IOException {
        for (Path file : list(FINISHED)) {
            String name = file.getFileName().toString();
            if (name.endsWith(OUTDATED)) {
                Files.deleteIfExists(folder.resolve(name.substring(0, name.length() - OUTDATED.length())));
                Files.delete(file);
            } else {
                Files.move(file, folder.resolve(name), StandardCopyOption.ATOMIC_MOVE);
            }
        }
        Files.delete(folder.resolve(FINISHED));
    }

    /** In order of name, which puts summary.json after the results that it describes. */
    private List<Path> list(String staging) throws IOException {
        try (Stream<Path> files = Files.list(folder.resolve(staging))) {
            return files.sorted().toList();
        }
    }

    private void discard() throws IOException {
        for (Path file : list(PARTIAL)) {
            Files.delete(file);
        }
        Files.delete(folder.resolve(PARTIAL));
    }

    @Override
    public void close() throws IOException {
        try (lock) {
            if (Files.exists(folder.resolve(PARTIAL))) {
                discard();
            }
        }
    }
}
