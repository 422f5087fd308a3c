using System.Reflection;
using Lolipop.Storage;
using Lolipop.Testing;

namespace Lolipop.Grains.Tests.Contracts;

/// <summary>
/// Silos of two releases talk during a rolling upgrade, and grain types are stored, so <c>wire-contract.txt</c> pins every name
/// and position that crosses. LOLIPOP_UPDATE_SNAPSHOTS=1 rewrites it, and a change should then only add.
/// </summary>
public sealed class WireContractTests
{
    private const BindingFlags Declared =
        BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;

    private static readonly Type[] Types =
    [
        .. new[] { typeof(LearnerGrain), typeof(StaleWriterException) }.SelectMany(type => type.Assembly.GetTypes())
            .Where(type => type.Namespace?.StartsWith("Lolipop", StringComparison.Ordinal) == true),
    ];

    [Fact]
    public async Task Grains_methods_and_messages_have_the_names_and_shapes_of_the_checked_file()
    {
        var grains = from type in Types
                     where type is { IsClass: true, IsAbstract: false } && type.IsAssignableTo(typeof(Grain))
                     select $"grain {Require<GrainTypeAttribute>(type).GetGrainType(null!, type)}";
        var interfaces = Types.Where(type => type.IsInterface && type.IsAssignableTo(typeof(IGrain))).SelectMany(Methods);
        var messages = Types.Where(type => type.IsDefined(typeof(GenerateSerializerAttribute))).Select(Message);
        var contract = string.Concat(
            grains.Concat(interfaces).Concat(messages).Order(StringComparer.Ordinal).Select(line => line + "\n"));

        var path = Repository.PathTo("src", "Lolipop.Grains", "Contracts", "wire-contract.txt");
        if (Environment.GetEnvironmentVariable("LOLIPOP_UPDATE_SNAPSHOTS") == "1")
        {
            await File.WriteAllTextAsync(path, contract);
        }

        Assert.Equal(await File.ReadAllTextAsync(path), contract);
    }

    private static T Require<T>(MemberInfo member)
        where T : Attribute => member.GetCustomAttribute<T>(inherit: false)
            ?? throw new InvalidOperationException($"{member.Name} needs a {typeof(T).Name}, or renaming it breaks upgrades.");

    private static IEnumerable<string> Methods(Type type) =>
        from method in type.GetMethods(Declared)
        let owner = Require<GrainInterfaceTypeAttribute>(type).GetGrainInterfaceType(null!, type)
        let parameters = string.Join(", ", method.GetParameters().Select(parameter => Name(parameter.ParameterType)))
        select $"method {owner} {Name(type)}/{Require<AliasAttribute>(method).Alias}({parameters}) {Name(method.ReturnType)}";

    /// <summary>Orleans numbers a record's parameters in order, and other members by their ids.</summary>
    private static string Message(Type type)
    {
        var isRecord = type.GetMethod("PrintMembers", Declared) is not null;
        var positional = from parameter in isRecord ? type.GetConstructors()[0].GetParameters() : []
                         select $"{parameter.Name} {Name(parameter.ParameterType)}";
        var numbered = from member in type.GetMembers(Declared)
                       let id = member.GetCustomAttribute<IdAttribute>()?.Id
                       where id is not null
                       orderby id
                       select $"#{id} {Name((member as FieldInfo)?.FieldType ?? ((PropertyInfo)member).PropertyType)}";
        var members = type.IsEnum ? Enum.GetNames(type) : positional.Concat(numbered);
        return $"message {Require<AliasAttribute>(type).Alias}({string.Join(", ", members)})";
    }

    private static string Name(Type type)
    {
        var name = type.GetCustomAttribute<AliasAttribute>(inherit: false)?.Alias ?? type.Name;
        return type.IsArray ? $"{Name(type.GetElementType()!)}[]"
            : type.IsGenericType ? $"{name.Split('`')[0]}<{string.Join(", ", type.GetGenericArguments().Select(Name))}>"
            : type.IsEnum ? $"{name}({string.Join('|', Enum.GetNames(type))})"
            : name;
    }
}
