; What clang 22 makes of path.c, for docs/tutorial.md.
; args: -O3 --stats --disable-output
; ModuleID = 'path.c'
source_filename = "path.c"
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-pc-linux-gnu"

%struct.point = type { i32, i32 }

@stride = external global i32, align 4

; Function Attrs: nounwind uwtable
define dso_local i32 @path(i32 noundef %0, ptr noundef %1) #0 !dbg !12 {
  %3 = alloca i32, align 4
  %4 = alloca ptr, align 8
  %5 = alloca %struct.point, align 4
  %6 = alloca i32, align 4
  store i32 %0, ptr %3, align 4, !tbaa !8
    #dbg_declare(ptr %3, !18, !DIExpression(), !27)
  store ptr %1, ptr %4, align 8, !tbaa !28
    #dbg_declare(ptr %4, !19, !DIExpression(), !31)
  call void @llvm.lifetime.start.p0(ptr %5) #3, !dbg !32
    #dbg_declare(ptr %5, !20, !DIExpression(), !33)
  call void @llvm.memset.p0.i64(ptr align 4 %5, i8 0, i64 8, i1 false), !dbg !34
  call void @llvm.lifetime.start.p0(ptr %6) #3, !dbg !35
    #dbg_declare(ptr %6, !25, !DIExpression(), !36)
  store i32 0, ptr %6, align 4, !dbg !37, !tbaa !8
  br label %7, !dbg !35

7:                                                ; preds = %29, %2
  %8 = load i32, ptr %6, align 4, !dbg !38, !tbaa !8
  %9 = load i32, ptr %3, align 4, !dbg !40, !tbaa !8
  %10 = icmp slt i32 %8, %9, !dbg !41
  br i1 %10, label %12, label %11, !dbg !42

11:                                               ; preds = %7
  call void @llvm.lifetime.end.p0(ptr %6) #3, !dbg !43
  br label %32

12:                                               ; preds = %7
  %13 = load i32, ptr @stride, align 4, !dbg !44, !tbaa !8
  %14 = getelementptr inbounds nuw %struct.point, ptr %5, i32 0, i32 0, !dbg !46
  %15 = load i32, ptr %14, align 4, !dbg !47, !tbaa !48
  %16 = add nsw i32 %15, %13, !dbg !50
  store i32 %16, ptr %14, align 4, !dbg !51, !tbaa !48
  %17 = getelementptr inbounds nuw %struct.point, ptr %5, i32 0, i32 1, !dbg !52
  %18 = load i32, ptr %17, align 4, !dbg !52, !tbaa !53
  %19 = getelementptr inbounds nuw %struct.point, ptr %5, i32 0, i32 0, !dbg !54
  %20 = load i32, ptr %19, align 4, !dbg !54, !tbaa !48
  %21 = call i32 @larger(i32 noundef %18, i32 noundef %20), !dbg !55
  %22 = getelementptr inbounds nuw %struct.point, ptr %5, i32 0, i32 1, !dbg !56
  store i32 %21, ptr %22, align 4, !dbg !57, !tbaa !53
  %23 = getelementptr inbounds nuw %struct.point, ptr %5, i32 0, i32 1, !dbg !58
  %24 = load i32, ptr %23, align 4, !dbg !59, !tbaa !53
  %25 = load ptr, ptr %4, align 8, !dbg !60, !tbaa !28
  %26 = load i32, ptr %6, align 4, !dbg !61, !tbaa !8
  %27 = sext i32 %26 to i64, !dbg !60
  %28 = getelementptr inbounds i32, ptr %25, i64 %27, !dbg !60
  store i32 %24, ptr %28, align 4, !dbg !62, !tbaa !8
  br label %29, !dbg !63

29:                                               ; preds = %12
  %30 = load i32, ptr %6, align 4, !dbg !64, !tbaa !8
  %31 = add nsw i32 %30, 1, !dbg !65
  store i32 %31, ptr %6, align 4, !dbg !66, !tbaa !8
  br label %7, !dbg !43, !llvm.loop !67

32:                                               ; preds = %11
  %33 = getelementptr inbounds nuw %struct.point, ptr %5, i32 0, i32 0, !dbg !71
  %34 = load i32, ptr %33, align 4, !dbg !72, !tbaa !48
  call void @llvm.lifetime.end.p0(ptr %5) #3, !dbg !73
  ret i32 %34, !dbg !74
}

; Function Attrs: nocallback nofree nosync nounwind willreturn memory(argmem: readwrite)
declare void @llvm.lifetime.start.p0(ptr captures(none)) #1

; Function Attrs: nocallback nofree nounwind willreturn memory(argmem: write)
declare void @llvm.memset.p0.i64(ptr writeonly captures(none), i8, i64, i1 immarg) #2

; Function Attrs: nounwind uwtable
define internal i32 @larger(i32 noundef %0, i32 noundef %1) #0 !dbg !75 {
  %3 = alloca i32, align 4
  %4 = alloca i32, align 4
  store i32 %0, ptr %3, align 4, !tbaa !8
    #dbg_declare(ptr %3, !79, !DIExpression(), !81)
  store i32 %1, ptr %4, align 4, !tbaa !8
    #dbg_declare(ptr %4, !80, !DIExpression(), !82)
  %5 = load i32, ptr %3, align 4, !dbg !83, !tbaa !8
  %6 = load i32, ptr %4, align 4, !dbg !84, !tbaa !8
  %7 = icmp sgt i32 %5, %6, !dbg !85
  br i1 %7, label %8, label %10, !dbg !86

8:                                                ; preds = %2
  %9 = load i32, ptr %3, align 4, !dbg !87, !tbaa !8
  br label %12, !dbg !83

10:                                               ; preds = %2
  %11 = load i32, ptr %4, align 4, !dbg !88, !tbaa !8
  br label %12, !dbg !83

12:                                               ; preds = %10, %8
  %13 = phi i32 [ %9, %8 ], [ %11, %10 ], !dbg !89
  ret i32 %13, !dbg !90
}

; Function Attrs: nocallback nofree nosync nounwind willreturn memory(argmem: readwrite)
declare void @llvm.lifetime.end.p0(ptr captures(none)) #1

attributes #0 = { nounwind uwtable "min-legal-vector-width"="0" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #1 = { nocallback nofree nosync nounwind willreturn memory(argmem: readwrite) }
attributes #2 = { nocallback nofree nounwind willreturn memory(argmem: write) }
attributes #3 = { nounwind }

!llvm.dbg.cu = !{!0}
!llvm.module.flags = !{!2, !3, !4, !5, !6, !7}
!llvm.errno.tbaa = !{!8}

!0 = distinct !DICompileUnit(language: DW_LANG_C11, file: !1, isOptimized: true, runtimeVersion: 0, emissionKind: FullDebug, splitDebugInlining: false, nameTableKind: None)
!1 = !DIFile(filename: "path.c", directory: ".", checksumkind: CSK_MD5, checksum: "03a670fe85dcf8cd7d7e6c3cd911d252")
!2 = !{i32 7, !"Dwarf Version", i32 5}
!3 = !{i32 2, !"Debug Info Version", i32 3}
!4 = !{i32 1, !"wchar_size", i32 4}
!5 = !{i32 8, !"PIC Level", i32 2}
!6 = !{i32 7, !"PIE Level", i32 2}
!7 = !{i32 7, !"uwtable", i32 2}
!8 = !{!9, !9, i64 0}
!9 = !{!"int", !10, i64 0}
!10 = !{!"omnipotent char", !11, i64 0}
!11 = !{!"Simple C/C++ TBAA"}
!12 = distinct !DISubprogram(name: "path", scope: !1, file: !1, line: 6, type: !13, scopeLine: 6, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !0, retainedNodes: !17, keyInstructions: true)
!13 = !DISubroutineType(types: !14)
!14 = !{!15, !15, !16}
!15 = !DIBasicType(name: "int", size: 32, encoding: DW_ATE_signed)
!16 = !DIDerivedType(tag: DW_TAG_pointer_type, baseType: !15, size: 64)
!17 = !{!18, !19, !20, !25}
!18 = !DILocalVariable(name: "n", arg: 1, scope: !12, file: !1, line: 6, type: !15)
!19 = !DILocalVariable(name: "heights", arg: 2, scope: !12, file: !1, line: 6, type: !16)
!20 = !DILocalVariable(name: "p", scope: !12, file: !1, line: 7, type: !21)
!21 = distinct !DICompositeType(tag: DW_TAG_structure_type, name: "point", file: !1, line: 1, size: 64, elements: !22)
!22 = !{!23, !24}
!23 = !DIDerivedType(tag: DW_TAG_member, name: "x", scope: !21, file: !1, line: 1, baseType: !15, size: 32)
!24 = !DIDerivedType(tag: DW_TAG_member, name: "y", scope: !21, file: !1, line: 1, baseType: !15, size: 32, offset: 32)
!25 = !DILocalVariable(name: "i", scope: !26, file: !1, line: 8, type: !15)
!26 = distinct !DILexicalBlock(scope: !12, file: !1, line: 8, column: 3)
!27 = !DILocation(line: 6, column: 14, scope: !12)
!28 = !{!29, !29, i64 0}
!29 = !{!"p1 int", !30, i64 0}
!30 = !{!"any pointer", !10, i64 0}
!31 = !DILocation(line: 6, column: 22, scope: !12)
!32 = !DILocation(line: 7, column: 3, scope: !12)
!33 = !DILocation(line: 7, column: 16, scope: !12)
!34 = !DILocation(line: 7, column: 16, scope: !12, atomGroup: 1, atomRank: 1)
!35 = !DILocation(line: 8, column: 8, scope: !26)
!36 = !DILocation(line: 8, column: 12, scope: !26)
!37 = !DILocation(line: 8, column: 12, scope: !26, atomGroup: 2, atomRank: 1)
!38 = !DILocation(line: 8, column: 19, scope: !39)
!39 = distinct !DILexicalBlock(scope: !26, file: !1, line: 8, column: 3)
!40 = !DILocation(line: 8, column: 23, scope: !39)
!41 = !DILocation(line: 8, column: 21, scope: !39, atomGroup: 3, atomRank: 1)
!42 = !DILocation(line: 8, column: 3, scope: !26, atomGroup: 4, atomRank: 1)
!43 = !DILocation(line: 8, column: 3, scope: !39)
!44 = !DILocation(line: 9, column: 12, scope: !45)
!45 = distinct !DILexicalBlock(scope: !39, file: !1, line: 8, column: 31)
!46 = !DILocation(line: 9, column: 7, scope: !45)
!47 = !DILocation(line: 9, column: 9, scope: !45)
!48 = !{!49, !9, i64 0}
!49 = !{!"point", !9, i64 0, !9, i64 4}
!50 = !DILocation(line: 9, column: 9, scope: !45, atomGroup: 5, atomRank: 2)
!51 = !DILocation(line: 9, column: 9, scope: !45, atomGroup: 5, atomRank: 1)
!52 = !DILocation(line: 10, column: 20, scope: !45)
!53 = !{!49, !9, i64 4}
!54 = !DILocation(line: 10, column: 25, scope: !45)
!55 = !DILocation(line: 10, column: 11, scope: !45, atomGroup: 6, atomRank: 2)
!56 = !DILocation(line: 10, column: 7, scope: !45)
!57 = !DILocation(line: 10, column: 9, scope: !45, atomGroup: 6, atomRank: 1)
!58 = !DILocation(line: 11, column: 20, scope: !45)
!59 = !DILocation(line: 11, column: 20, scope: !45, atomGroup: 7, atomRank: 2)
!60 = !DILocation(line: 11, column: 5, scope: !45)
!61 = !DILocation(line: 11, column: 13, scope: !45)
!62 = !DILocation(line: 11, column: 16, scope: !45, atomGroup: 7, atomRank: 1)
!63 = !DILocation(line: 12, column: 3, scope: !45, atomGroup: 9, atomRank: 1)
!64 = !DILocation(line: 8, column: 27, scope: !39)
!65 = !DILocation(line: 8, column: 27, scope: !39, atomGroup: 8, atomRank: 2)
!66 = !DILocation(line: 8, column: 27, scope: !39, atomGroup: 8, atomRank: 1)
!67 = distinct !{!67, !68, !69, !70}
!68 = !DILocation(line: 8, column: 3, scope: !26)
!69 = !DILocation(line: 12, column: 3, scope: !26)
!70 = !{!"llvm.loop.mustprogress"}
!71 = !DILocation(line: 13, column: 12, scope: !12)
!72 = !DILocation(line: 13, column: 12, scope: !12, atomGroup: 11, atomRank: 2)
!73 = !DILocation(line: 14, column: 1, scope: !12)
!74 = !DILocation(line: 13, column: 3, scope: !12, atomGroup: 11, atomRank: 1)
!75 = distinct !DISubprogram(name: "larger", scope: !1, file: !1, line: 4, type: !76, scopeLine: 4, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagLocalToUnit | DISPFlagDefinition | DISPFlagOptimized, unit: !0, retainedNodes: !78, keyInstructions: true)
!76 = !DISubroutineType(types: !77)
!77 = !{!15, !15, !15}
!78 = !{!79, !80}
!79 = !DILocalVariable(name: "a", arg: 1, scope: !75, file: !1, line: 4, type: !15)
!80 = !DILocalVariable(name: "b", arg: 2, scope: !75, file: !1, line: 4, type: !15)
!81 = !DILocation(line: 4, column: 23, scope: !75)
!82 = !DILocation(line: 4, column: 30, scope: !75)
!83 = !DILocation(line: 4, column: 42, scope: !75)
!84 = !DILocation(line: 4, column: 46, scope: !75)
!85 = !DILocation(line: 4, column: 44, scope: !75, atomGroup: 2, atomRank: 2)
!86 = !DILocation(line: 4, column: 42, scope: !75, atomGroup: 2, atomRank: 1)
!87 = !DILocation(line: 4, column: 50, scope: !75)
!88 = !DILocation(line: 4, column: 54, scope: !75)
!89 = !DILocation(line: 4, column: 42, scope: !75, atomGroup: 1, atomRank: 2)
!90 = !DILocation(line: 4, column: 35, scope: !75, atomGroup: 1, atomRank: 1)
