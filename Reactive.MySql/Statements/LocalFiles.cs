namespace Reactive.MySql.Statements;

/// <summary>Decides whether a LOAD DATA LOCAL statement may read the file that it names. The server has no say in this.</summary>
internal static class LocalFiles
{
    /// <summary>The statement with its file attached as the data to upload.</summary>
    public static Statement Attach(in Statement statement, MySqlOptions options)
    {
        if (!options.AllowLoadLocalInfile && string.IsNullOrEmpty(options.AllowLoadLocalInfileInPath))
        {
            throw new InvalidOperationException(
                "LOAD DATA LOCAL is off. Set allowLoadLocalInfileInPath to the folder of the file, or allowLoadLocalInfile=true; "
                + "or pass the data to LoadAsync or Sql.WithLocalData.");
        }

        string path = RealPath(FileName(statement));
        if (!options.AllowLoadLocalInfile
            && !path.StartsWith(WithSeparator(RealPath(options.AllowLoadLocalInfileInPath!)), StringComparison.Ordinal))
            throw new InvalidOperationException(
                $"The file '{path}' is outside allowLoadLocalInfileInPath ('{options.AllowLoadLocalInfileInPath}').");
        if (!File.Exists(path))
            throw new FileNotFoundException($"The file '{path}' that LOAD DATA LOCAL names does not exist.", path);

        UploadSource file = (size, token) => UploadSources.Of(File.OpenRead(path), close: true)(size, token);
        return statement with { Settings = (statement.Settings ?? StatementSettings.None) with { LocalData = file } };
    }

    private static string FileName(in Statement statement)
    {
        var lexer = new SqlLexer(statement.Text, SqlDialect.Default);
        SqlToken token = lexer.Next();
        while (token.Kind != SqlTokenKind.End && !token.Is(statement.Text, "INFILE"))
            token = lexer.Next();

        token = lexer.Next();
        if (token.Kind == SqlTokenKind.Placeholder
            && statement.Arguments[statement.Parsed.Placeholders.BinarySearch(token.Start)].ToObject() is string bound)
            return bound;
        if (token is not { Kind: SqlTokenKind.String, Length: > 2 })
            throw new ArgumentException("LOAD DATA LOCAL needs a file name after INFILE.");
        return token.StringValue(statement.Text);
    }

    /// <summary>The full path with every link followed, so that a link inside the allowed folder cannot lead out of it.</summary>
    private static string RealPath(string path)
    {
        path = Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));
        if (Path.GetDirectoryName(path) is not { } parent)
            return path;
        path = Path.Combine(RealPath(parent), Path.GetFileName(path));
        return new FileInfo(path) is { LinkTarget: not null } link
            ? RealPath(link.ResolveLinkTarget(returnFinalTarget: true)!.FullName)
            : path;
    }

    private static string WithSeparator(string folder) =>
        Path.EndsInDirectorySeparator(folder) ? folder : folder + Path.DirectorySeparatorChar;
}
