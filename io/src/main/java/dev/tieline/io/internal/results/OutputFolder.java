package dev.tieline.io.internal.results;

import dev.tieline.io.InputException;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * A folder whose files appear under their final names only when all are whole.
 *
 * <p>They are written in a staging folder, which is renamed once they are on disk; then they move into place. So the
 * next run finds either an unfinished folder, which it deletes, or a finished one, whose move it completes. If a
 * file cannot be replaced, those that were are put back.
 */
public final class OutputFolder implements AutoCloseable {
    private static final String PARTIAL = ".tieline-partial";
    private static final String FINISHED = ".tieline-finished";
    /** In a staging folder, an empty file with this ending says that the file without it is outdated. */
    private static final String OUTDATED = ".outdated";

    /** In the finished folder, an earlier result that has made way has this ending. */
    private static final String EARLIER = ".earlier";

    /** Where finished results stay that could not take the earlier ones' place. */
    private static final String UNPLACED = ".tieline-unplaced";

    private final Path folder;
    private final List<Path> inputs;
    private final FolderLock lock;

    /**
     * Claims a folder.
     *
     * @param inputs files that must not be replaced
     */
    public OutputFolder(Path folder, List<Path> inputs, Consumer<String> warnings) throws IOException {
        this.folder = folder;
        this.inputs = inputs;
        lock = new FolderLock(folder);
        try {
            recover(warnings);
        } catch (IOException | InputException e) {
            lock.close();
            throw e;
        }
    }

    private void recover(Consumer<String> warnings) throws IOException {
        if (Files.exists(folder.resolve(FINISHED))) {
            moveIntoPlace();
            warnings.accept(
                    folder
                            + ": an earlier run was stopped while its finished results moved into place; that is now complete.");
        }
        if (Files.exists(folder.resolve(PARTIAL))) {
            warnings.accept(
                    folder + ": an earlier run was stopped before it finished; it left the results as they were.");
            discard(PARTIAL);
        }
        Files.createDirectory(folder.resolve(PARTIAL));
    }

    /** Where to write the file that will have this name. */
    public Path file(String name) throws IOException {
        FolderLock.requireFree(folder.resolve(name), inputs);
        return folder.resolve(PARTIAL).resolve(name);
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
            if (!written.contains(name) && !FolderLock.isAmong(folder.resolve(name), inputs)) {
                Files.createFile(folder.resolve(PARTIAL).resolve(name + OUTDATED));
            }
        }
        Files.move(folder.resolve(PARTIAL), folder.resolve(FINISHED), StandardCopyOption.ATOMIC_MOVE);
        moveIntoPlace();
    }

    private void moveIntoPlace() throws IOException {
        Deque<Map.Entry<Path, Path>> moved = new ArrayDeque<>();
        for (Path file : list(FINISHED)) {
            String name = file.getFileName().toString();
            Path place = folder.resolve(name.replace(OUTDATED, ""));
            try {
                if (!name.endsWith(EARLIER) && Files.exists(place, LinkOption.NOFOLLOW_LINKS)) {
                    if (Files.isDirectory(place, LinkOption.NOFOLLOW_LINKS)) {
                        throw new FileSystemException(place.toString(), null, "a folder has its name");
                    }
                    move(place, file.resolveSibling(name + EARLIER), moved);
                }
                if (!name.endsWith(EARLIER) && !name.endsWith(OUTDATED)) {
                    move(file, place, moved);
                }
            } catch (IOException e) {
                throw rollBack(moved, place, e);
            }
        }
        discard(FINISHED);
        discard(UNPLACED);
    }

    private static void move(Path from, Path to, Deque<Map.Entry<Path, Path>> moved) throws IOException {
        Files.move(from, to, StandardCopyOption.ATOMIC_MOVE);
        moved.push(Map.entry(to, from));
    }

    private InputException rollBack(Deque<Map.Entry<Path, Path>> moved, Path place, IOException failure) {
        String cause = "this file cannot be replaced"
                + (failure instanceof FileSystemException fault && fault.getReason() != null
                        ? " (" + fault.getReason() + ")"
                        : "");
        String mend = "Close any program that holds it open, and check its permissions. ";
        try {
            for (Map.Entry<Path, Path> back : moved) {
                Files.move(back.getKey(), back.getValue(), StandardCopyOption.ATOMIC_MOVE);
            }
            discard(UNPLACED);
            Files.move(folder.resolve(FINISHED), folder.resolve(UNPLACED), StandardCopyOption.ATOMIC_MOVE);
        } catch (IOException e) {
            return new InputException(
                    place,
                    0,
                    cause,
                    mend + "The folder may now mix earlier and new results; the next run into it completes the move");
        }
        return new InputException(
                place,
                0,
                cause,
                mend + "Earlier results are as they were, and the new ones are in " + folder.resolve(UNPLACED));
    }

    /** In order of name, which puts summary.json after the results that it describes. */
    private List<Path> list(String staging) throws IOException {
        try (Stream<Path> files = Files.list(folder.resolve(staging))) {
            return files.sorted().toList();
        }
    }

    private void discard(String staging) throws IOException {
        if (Files.exists(folder.resolve(staging))) {
            for (Path file : list(staging)) {
                Files.delete(file);
            }
            Files.delete(folder.resolve(staging));
        }
    }

    @Override
    public void close() throws IOException {
        try (lock) {
            discard(PARTIAL);
        }
    }
}
