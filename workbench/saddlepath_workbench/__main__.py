from saddlepath_workbench.cli import main

main()
