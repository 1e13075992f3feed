using Mono.Cecil;
using Mono.Cecil.Cil;
using Mono.Cecil.Rocks;

namespace PPSuite.KeepAlive;

/// <summary>
/// TorchSharp passes the bare handles of its tensors and scalars to libtorch. The runtime then sees no further use of
/// the object, so its finalizer may free the handle during the call. This makes a method hold on to every object that
/// it was given, made or took a handle from, until it returns.
/// </summary>
internal sealed class HandleKeeper(ModuleDefinition module)
{
    private readonly MethodReference _keepAlive = new(
        nameof(GC.KeepAlive),
        module.TypeSystem.Void,
        new TypeReference(nameof(System), nameof(GC), module, module.TypeSystem.CoreLibrary)
    )
    {
        Parameters = { new(module.TypeSystem.Object) },
    };

    public static bool UsesHandles(MethodDefinition method) =>
        method.HasBody && method.Body.Instructions.Any(each => CallsNativeCode(each) || ReadsHandle(each));

    public void KeepOwnersAlive(MethodDefinition method)
    {
        MethodBody body = method.Body;

        // Short branches could not reach across the new instructions.
        body.SimplifyMacros();
        body.InitLocals = true;
        foreach (Instruction read in body.Instructions.Where(ReadsHandle).ToArray())
        {
            var owner = new VariableDefinition(module.TypeSystem.Object);
            body.Variables.Add(owner);
            InsertBefore(body, read, [Instruction.Create(OpCodes.Dup), Instruction.Create(OpCodes.Stloc, owner)]);
        }

        foreach (Instruction exit in body.Instructions.Where(each => each.OpCode == OpCodes.Ret).ToArray())
        {
            InsertBefore(body, exit, [.. KeepingInstructions(method)]);
        }

        body.OptimizeMacros();
    }

    private static bool CallsNativeCode(Instruction instruction) =>
        instruction.Operand is MethodDefinition { IsPInvokeImpl: true };

    /// <summary>
    /// True where an object is on top of the stack, and its native handle is about to take its place.
    /// </summary>
    private static bool ReadsHandle(Instruction instruction) =>
        instruction.Operand switch
        {
            MethodDefinition { HasThis: true, IsGetter: true, HasParameters: false } getter => IsHandleOfObject(
                getter.ReturnType,
                getter.DeclaringType
            )
                && instruction.OpCode.FlowControl == FlowControl.Call,
            FieldDefinition field => instruction.OpCode == OpCodes.Ldfld
                && IsHandleOfObject(field.FieldType, field.DeclaringType),
            _ => false,
        };

    private static bool IsHandleOfObject(TypeReference member, TypeDefinition owner) =>
        member.MetadataType == MetadataType.IntPtr && !owner.IsValueType;

    private static bool IsObject(TypeReference type) =>
        !type.IsValueType
        && type.MetadataType
            is MetadataType.Class
                or MetadataType.Object
                or MetadataType.Array
                or MetadataType.GenericInstance;

    /// <summary>
    /// The first of them takes the target's place, so that branches and handlers that led there still do.
    /// </summary>
    private static void InsertBefore(MethodBody body, Instruction target, Instruction[] added)
    {
        Instruction moved = Instruction.Create(OpCodes.Nop);
        moved.OpCode = target.OpCode;
        moved.Operand = target.Operand;
        Instruction[] all = [.. added, moved];

        target.OpCode = all[0].OpCode;
        target.Operand = all[0].Operand;
        ILProcessor processor = body.GetILProcessor();
        foreach (Instruction instruction in all.Skip(1).Reverse())
        {
            processor.InsertAfter(target, instruction);
        }
    }

    /// <summary>
    /// Arguments and locals count too, because a list of tensors gives up its handles in another method.
    /// </summary>
    private IEnumerable<Instruction> KeepingInstructions(MethodDefinition method)
    {
        List<Instruction> loads = [];
        if (method.HasThis && !method.DeclaringType.IsValueType)
        {
            loads.Add(Instruction.Create(OpCodes.Ldarg_0));
        }

        foreach (ParameterDefinition parameter in method.Parameters.Where(each => IsObject(each.ParameterType)))
        {
            loads.Add(Instruction.Create(OpCodes.Ldarg, parameter));
        }

        foreach (VariableDefinition local in method.Body.Variables.Where(each => IsObject(each.VariableType)))
        {
            loads.Add(Instruction.Create(OpCodes.Ldloc, local));
        }

        return loads.SelectMany(load => new[] { load, Instruction.Create(OpCodes.Call, _keepAlive) });
    }
}
